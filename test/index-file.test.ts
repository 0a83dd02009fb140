import { readFileSync } from "node:fs"
import { join } from "node:path"
import { build, fibersForThreads } from "@hublabel/actors"
import {
  atOnce,
  checksum,
  type IndexData,
  IndexError,
  IndexReader,
  load,
  memorySource,
  openIndex,
  RowReader,
  rowGatherer,
  UnknownVertexError,
  Verifier,
} from "@hublabel/core"
import { gridGraph } from "@hublabel/core/testing"
import * as Effect from "effect/Effect"
import * as fc from "fast-check"
import { expect, test } from "vitest"
import { scratchDirectory } from "./support/cli.ts"

async function indexBytes(graph) {
  const output = join(scratchDirectory(), "index.hl")
  await Effect.runPromise(Effect.provide(build({ graph, output }), fibersForThreads))
  return new Uint8Array(readFileSync(output))
}

const small = await indexBytes({
  edges: [
    ["a", "b", 0.1],
    ["b", "c", 0.2],
    ["c", "é", 7],
  ],
})
const grid = gridGraph(70, false)
const large = await indexBytes({
  directed: false,
  edges: grid.edges.map(([u, v, w]) => [`crossing number ${u}`, `crossing number ${v}`, w]),
})

function reasonFor(bytes: Uint8Array) {
  try {
    openIndex(bytes)
    return "opened"
  } catch (error) {
    if (error instanceof IndexError) return error.reason
    throw error
  }
}

test("core answers with no Effect runtime", () => {
  const index = openIndex(small)
  expect(index.distance("a", "c")).toBe(0.3)
  expect(
    Array.from(
      index.distances([
        ["a", "é"],
        ["c", "a"],
      ]),
    ),
  ).toEqual([7.3, Infinity])
  expect(() => index.distance("a", "z")).toThrow(UnknownVertexError)
})

test("the checksum is XXH32", () => {
  // What the reference implementation's xxh32sum prints for these 32 bytes.
  expect(checksum(new TextEncoder().encode("0123456789abcdef0123456789abcdef"), 0).toString(16)).toBe("eb888d30")
})

test("every flipped bit is noticed", () => {
  for (let bit = 0; bit < 8 * small.length; bit++) {
    const damaged = small.slice()
    damaged[bit >> 3] ^= 1 << (bit & 7)
    expect(reasonFor(damaged), `bit ${bit}`).toBe(bit < 64 ? "foreign" : "damaged")
  }
})

test("every cut is noticed, and so are extra bytes", () => {
  for (let length = 1; length < small.length; length++) expect(reasonFor(small.slice(0, length))).toBe("cut")
  expect(reasonFor(new Uint8Array())).toBe("foreign")
  expect(reasonFor(Uint8Array.from([...small, 0]))).toBe("damaged")
})

test("a newer version is told from a damaged one", () => {
  const newer = small.slice()
  const view = new DataView(newer.buffer)
  view.setUint32(8, 3, true)
  view.setUint32(48, checksum(newer.subarray(0, 48), 0), true)
  expect(() => openIndex(newer)).toThrow(/newer format version 3.*Upgrade/)
})

function ask(reader: IndexReader, ...ends: [number, number]) {
  const rows = Int32Array.from(ends, (end) => reader.findVertex(`crossing number ${end}`))
  return new RowReader(rowGatherer([reader])(rows)).leastSum(0, 1)
}

test("a one-off query reads a few pages", () => {
  const source = memorySource(large, "large")
  let bytesRead = 0
  const read = (target: Uint8Array, position: number) => {
    bytesRead += target.length
    source.read(target, position)
  }
  expect(ask(new IndexReader({ ...source, read }), 77, 4000)).toBe(
    openIndex(large).distance("crossing number 77", "crossing number 4000"),
  )
  expect(bytesRead).toBeLessThan(large.length / 2)
})

test("a one-off query of a mutated file is right or refused", async () => {
  const expected = ask(new IndexReader(memorySource(large, "large")), 77, 4000)
  const outcomes = new Set<string>()
  const position = fc.integer({ min: 0, max: large.length - 1 })
  await fc.assert(
    fc.property(position, position, fc.integer({ min: 1, max: 70_000 }), (to, from, length) => {
      const mutated = large.slice().copyWithin(to, from, from + length)
      try {
        expect(ask(new IndexReader(memorySource(mutated, "mutated")), 77, 4000)).toBe(expected)
        outcomes.add("right")
      } catch (error) {
        expect(error).toBeInstanceOf(IndexError)
        outcomes.add("refused")
      }
    }),
    { seed: 7, numRuns: 300 },
  )
  expect(outcomes.size).toBe(2)
})

test("verification finds wrong labels that checksums and the digest cannot", () => {
  const verify = (change: (data: IndexData) => void) => () => {
    const parts = [new IndexReader(memorySource(large, "large"))]
    const data = atOnce(load(parts))
    change(data)
    Array.from(new Verifier("large", parts, 3).checkPart(data, true))
  }
  expect(verify(() => {})).not.toThrow()
  expect(verify(({ labels }) => Object.assign(labels.lanes, { ceiling: labels.lanes.ceiling + 1 }))).toThrow(
    "do not give its digest",
  )
  expect(verify(({ graph }) => graph.weights.fill(1))).toThrow("is not Dijkstra's")
})
