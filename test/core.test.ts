// `hublabel/core`, as the package ships it.
import { readFileSync } from "node:fs"
import { join } from "node:path"
import { build, fibersForThreads } from "@hublabel/actors"
import { allDistances, gridGraph, randomGraph } from "@hublabel/core/testing"
import { DistanceIndex } from "@hublabel/query"
import * as Effect from "effect/Effect"
import { expect, test } from "vitest"
import { IndexError, openIndex, UnknownVertexError } from "../dist/core.js"
import { browser, visit } from "./support/browser.ts"
import { ROOT, scratchDirectory, startProgram } from "./support/cli.ts"

async function indexFile(graph) {
  const output = join(scratchDirectory(), "index.hl")
  await Effect.runPromise(Effect.provide(build({ graph, output, threads: 1, order: "degree" }), fibersForThreads))
  return output
}

const grid = gridGraph(12, true)
const townFile = await indexFile({ edges: grid.edges.map(([u, v, w]) => [`é${u}`, `é${v}`, w / 10]) })
const town = readFileSync(townFile)

test("paths, matrices and nearest targets are those of DistanceIndex, and of Floyd and Warshall", async () => {
  for (let seed = 0; seed < 25; seed++) {
    const graph = randomGraph(seed, 20)
    const unit = seed % 2 === 0 ? 1 : 100
    const file = await indexFile({ ...graph, edges: graph.edges.map(([u, v, w]) => [u, v, w / unit]) })
    const index = openIndex(readFileSync(file))
    const ids = graph.vertices
    const among = [...ids.toReversed(), "1"]
    const questions = [
      ["matrix", ids, among],
      ["matrix", [1], Uint32Array.from(ids)],
      ["matrix", [], ids],
      ["matrix", ids, []],
      ["distances", Uint32Array.from([...ids, ...ids.toReversed()])],
      ...ids.flatMap((from) => [
        ["path", from, 1],
        ["nearest", from, among],
        ["nearest", from, among, { k: 3 }],
        ["nearest", from, among, { within: from % 2 === 0 ? 2 / unit : `${2 / unit}` }],
      ]),
    ]
    const expected = DistanceIndex.use((other) => Effect.forEach(questions, ([kind, ...args]) => other[kind](...args)))
    expect(questions.map(([kind, ...args]) => index[kind](...args))).toStrictEqual(
      await Effect.runPromise(Effect.provide(expected, DistanceIndex.layerFile(file))),
    )
    expect(index.matrix(ids, ids)).toEqual(allDistances(graph).map((row) => Float64Array.from(row, (d) => d / unit)))
  }
})

test("it opens a buffer or any view of one, and keeps none", () => {
  const padded = new Uint8Array(town.length + 5)
  padded.set(town, 3)
  const shared = new Uint8Array(new SharedArrayBuffer(town.length))
  shared.set(town)
  const indexes = [Uint8Array.from(town).buffer, shared.buffer, new DataView(padded.buffer, 3, town.length)].map(
    (bytes) => openIndex(bytes),
  )
  padded.fill(0)
  for (const index of indexes) expect(index.distance("é1", "é144")).toBe(allDistances(grid)[0][143] / 10)
  expect(() => openIndex(new ArrayBuffer(0))).toThrow(IndexError)
  for (const wrong of ["roads.hl", undefined, Promise.resolve(town)]) {
    expect(() => openIndex(wrong)).toThrow("takes the bytes of an index file")
  }
})

test("wrong questions are refused", () => {
  const { path, matrix, nearest, distances } = openIndex(town)
  expect(() => path("é1", "moon")).toThrow(UnknownVertexError)
  expect(() => matrix(["é1"], ["moon"])).toThrow(UnknownVertexError)
  expect(() => nearest("moon", ["é1"])).toThrow(UnknownVertexError)
  expect(() => nearest("é1", ["é2"], { k: 0 })).toThrow(new RangeError("k must be a whole number from 1 up, not 0."))
  expect(() => nearest("é1", ["é2"], { within: -1 })).toThrow("within must be")
  expect(() => matrix(new Uint32Array(20_000), new Uint32Array(20_000))).toThrow("over 2 GiB")
  expect(() => distances(new Uint32Array(3))).toThrow("even number")
})

test.each(["close", Symbol.dispose])("after %s, queries throw and earlier results stay", (close) => {
  const index = openIndex(town, "town.hl")
  const rows = index.matrix(["é1"], ["é1"])
  index[close]()
  index[close]()
  for (const query of ["distance", "distances", "path", "matrix", "nearest"]) {
    expect(() => index[query]([], [])).toThrow("town.hl is closed.")
  }
  expect([rows[0][0], index.info.vertices]).toEqual([0, 144])
})

test("opening and closing in a synchronous loop does not pile up memory", async () => {
  const file = await indexFile(gridGraph(100, true))
  const script = `
    import { readFileSync } from "node:fs"
    import { openIndex } from "hublabel/core"
    const bytes = readFileSync(process.argv[1])
    const before = process.memoryUsage.rss()
    const closed = []
    while (closed.length * bytes.length < 400 * 2 ** 20) {
      closed.push(openIndex(bytes))
      closed.at(-1).path(1, 2)
      closed.at(-1).close()
    }
    console.log(process.resourceUsage().maxRSS / 1024 - before / 2 ** 20)`
  const { stdout, stderr } = await startProgram([process.execPath, "--input-type=module", "-e", script, file], {
    cwd: ROOT,
  }).ended
  expect(Number.parseFloat(stdout), stderr).toBeLessThan(200)
})

const ISOLATED = { "cross-origin-opener-policy": "same-origin", "cross-origin-embedder-policy": "require-corp" }

/** Runs in Node and, as text, in the page. */
function ask(index) {
  const ids = Array.from({ length: 144 }, (_, vertex) => `é${vertex + 1}`)
  return [
    index.distance("é1", "é144"),
    index.distances(ids.map((id) => ["é7", id])).join(),
    index.path("é1", "é144"),
    index.matrix(ids, ids).join(";"),
    index.nearest("é70", ids, { k: 5 }),
  ]
}

test.runIf(browser)(
  "a browser gives the same answers, whether or not it has shared memory and WebAssembly",
  async () => {
    const script = `
    import { openIndex } from "/dist/core.js"
    let kernels = 0
    WebAssembly.Instance = class extends WebAssembly.Instance { constructor(...args) { super(...args); kernels++ } }
    export default async function () {
      using index = openIndex(await (await fetch("/town.hl")).arrayBuffer())
      return { answers: (${ask})(index), kernels, shared: typeof SharedArrayBuffer === "function" }
    }`
    const answers = ask(openIndex(town))
    const pages = [{}, ISOLATED, { "content-security-policy": "script-src 'self'" }]
    expect(await visit(script, pages, { "/town.hl": town })).toEqual([
      { answers, kernels: 3, shared: false },
      { answers, kernels: 3, shared: true },
      { answers, kernels: 0, shared: false },
    ])
  },
)
