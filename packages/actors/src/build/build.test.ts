import { mkdtempSync, readdirSync, rmSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { makeLookup, scalarLookup } from "@hublabel/core"
import { allDistances, definedLabels, gridGraph, randomGraph, shuffled, storedLabels } from "@hublabel/core/testing"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import * as fc from "fast-check"
import { afterAll, describe, expect, test } from "vitest"
import { fibersForThreads } from "../runtime/threads.ts"
import { loadIndex } from "../store/stored-index.ts"
import { type BuildOptions, build, buildStream } from "./build.ts"
import { ALGORITHMS } from "./options.ts"

const directory = mkdtempSync(join(tmpdir(), "hublabel-build-"))
afterAll(() => rmSync(directory, { recursive: true }))
const output = join(directory, "index.hl")
const CANONICAL = ALGORITHMS.filter((algorithm) => algorithm !== "parapll")

const inFibers = (options: Omit<BuildOptions, "output">) =>
  Effect.runPromise(Effect.provide(Effect.andThen(build({ ...options, output }), loadIndex(output)), fibersForThreads))

describe("on small graphs with ties, zero cycles and separate parts", () => {
  test.each(CANONICAL)("%s gives the labeling of the definition", (algorithm) =>
    fc.assert(
      fc.asyncProperty(
        fc.nat(),
        fc.record({
          peel: fc.boolean(),
          eta: fc.constantFrom(0, 2, 16),
          alpha: fc.constantFrom(0.5, 4),
          psi: fc.constantFrom(0, 1.5, 100),
          threads: fc.constantFrom(1, 2, 3, 8),
        }),
        fc.constantFrom("given", "given", "sampled", "degree", "betweenness"),
        async (seed, options, method) => {
          const graph = randomGraph(seed)
          const ids = shuffled(graph.vertices, seed)
          const index = await inFibers({ ...options, graph, algorithm, order: method === "given" ? { ids } : method })
          if (method === "given") expect(Array.from(index.order, (vertex) => vertex + 1)).toEqual(ids)
          expect(storedLabels(index)).toEqual(definedLabels(graph, index.order))
        },
      ),
      { seed: CANONICAL.indexOf(algorithm), numRuns: 120 },
    ),
  )

  test.each(["auto", "parapll"] as const)("the SIMD and TypeScript kernels give every distance from %s", (algorithm) =>
    fc.assert(
      fc.asyncProperty(fc.nat(), async (seed) => {
        const graph = randomGraph(seed, 60)
        const { labels } = await inFibers({ graph, algorithm, order: { ids: shuffled(graph.vertices, seed) } })
        const expected = allDistances(graph).flat()
        const pairs = Int32Array.from(
          graph.vertices.flatMap((from) => graph.vertices.flatMap((to) => [from - 1, to - 1])),
        )
        expect(makeLookup(labels).kernel).toBe(labels.entries instanceof Int32Array ? "simd" : "typescript")
        for (const lookup of [makeLookup(labels), scalarLookup(labels)]) {
          const batch = new Float64Array(expected.length)
          lookup.distances(pairs, batch)
          expect(Array.from(batch)).toEqual(expected)
          expect(expected.map((_, at) => lookup.distance(pairs[2 * at], pairs[2 * at + 1]))).toEqual(expected)
        }
      }),
      { seed: 1, numRuns: 80 },
    ),
  )
})

test("PLaNT spreads the mark through a higher vertex", async () => {
  const edges = [
    ["h", "x", 1],
    ["x", "t", 1],
    ["h", "t", 5],
  ] as const
  const graph = { edges, directed: false }
  const index = await inFibers({ graph, order: { ids: ["x", "h", "t"] }, algorithm: "plant", eta: 0, peel: false })
  expect(storedLabels(index)[1][0]).toEqual([0, 1, 2, 0])
})

test("an index has 32-bit distances wherever they fit, whatever the heaviest edge", async () => {
  const edges = [
    [1, 2, 1],
    [2, 3, 1],
    [1, 3, 2 ** 50],
  ] as const
  expect((await inFibers({ graph: { edges } })).labels.entries).toBeInstanceOf(Int32Array)
  const longest = await inFibers({
    graph: {
      edges: [
        [1, 2, 2 ** 31 - 2],
        [2, 3, 2 ** 31 - 2],
      ],
    },
    order: { ids: [2, 1, 3] },
  })
  expect(makeLookup(longest.labels).kernel).toBe("simd")
  expect(makeLookup(longest.labels).distance(0, 2)).toBe(2 ** 32 - 4)
})

test("the stream reports each phase and ends with the report", async () => {
  const events = await Effect.runPromise(Stream.runCollect(buildStream({ graph: gridGraph(60, false), output })))
  const phases = events.map((event) => (event._tag === "Progress" ? event.phase : event._tag))
  expect([...new Set(phases)]).toEqual(["reading", "peeling", "labeling", "deriving", "writing", "Done"])
  expect(events.at(-1)).toMatchObject({ report: { vertices: 3600 } })
  expect(readdirSync(directory)).toEqual(["index.hl"])
})

test("worker threads see the whole of a table that reserves just over 4 GiB", async () => {
  // A table reserves 8 n (n + 4) bytes. For this n, what passes 4 GiB is too little for a star's labels.
  const vertices = 23_169
  const edges = Array.from({ length: vertices - 1 }, (_, leaf) => [0, leaf + 1, 1] as const)
  const options = { graph: { edges, directed: false }, output, threads: 2, maxMemory: 2 ** 33 }
  for (const peel of [true, false]) {
    expect(await Effect.runPromise(build({ ...options, peel }))).toMatchObject({ labels: 2 * vertices - 1 })
  }
})

test("failures are typed", async () => {
  const failure = (options: Partial<BuildOptions>) =>
    Effect.runPromise(Effect.flip(build({ graph: { edges: [[1, 2]] }, output, ...options })))
  expect(await failure({ threads: 0 })).toMatchObject({ _tag: "BuildError", reason: "options" })
  expect(await failure({ maxMemory: 1 << 20 })).toMatchObject({ _tag: "BuildError", reason: "memory" })
  expect(await failure({ graph: { edges: [[1, 2, -1]] } })).toMatchObject({ _tag: "InputError" })
  expect(await failure({ order: { ids: [1] } })).toMatchObject({ _tag: "InputError" })
  expect(await failure({ output: join(directory, "no/index.hl") })).toMatchObject({
    _tag: "IndexError",
    reason: "unwritable",
  })
})
