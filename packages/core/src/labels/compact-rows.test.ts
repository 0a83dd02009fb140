import { expect, test } from "vitest"
import { forSeeds } from "../../testing/labeling.ts"
import { chunkOf, entriesOf, plainRow } from "../../testing/rows.ts"
import { seededRandom } from "../support/random.ts"
import { decodeRow, findInRow, mostRowBytes, viewOf } from "./compact-rows.ts"
import { Entries } from "./entries.ts"
import { joinChunks, PortionCutter } from "./portion.ts"

const decoded = ({ bytes, ends }) =>
  Array.from(ends, (end, row) => {
    const entries = new Entries()
    expect(decodeRow(viewOf(bytes), row === 0 ? 0 : ends[row - 1], entries)).toBe(end)
    return plainRow(entries)
  })

test("a row has the bytes of the specification", () => {
  const { bytes, ends } = chunkOf([
    [],
    [
      [0, 5],
      [1, 2],
      [4, 7],
    ],
    [[300, 2 ** 33 + 1]],
  ])
  expect([...ends]).toEqual([1, 7, 17])
  expect([...bytes.subarray(0, 17)]).toEqual([
    ...[0],
    ...[3, 2, 3, 0b10_00_00, 0b11_010_101, 0b1],
    ...[1, 9, 34, 44, 1, 1, 0, 0, 0, 0b10],
  ])
})

test("rows come back whole with gaps and distances of every width, and lengths around every boundary", () =>
  forSeeds(54, (bits) => {
    const random = seededRandom(bits)
    const upTo = (most: number) => [most, Math.floor(random() * most), 0][Math.floor(3 * random())]
    const rows = [0, 1, 7, 8, 9, 127, 128, 129, ...(bits === 3 ? [16_384] : [])].map((length) => {
      let hub = -1
      const widestGap = Math.min(2 ** (bits % 32) - 1, Math.floor((2 ** 31 - 2) / length) - 1)
      return Array.from({ length }, () => {
        hub += 1 + upTo(widestGap)
        return [hub, upTo(2 ** bits - 1)] as const
      })
    })
    const chunk = chunkOf(rows)
    expect(decoded(chunk)).toEqual(rows)
    for (const [at, row] of rows.entries()) {
      expect(chunk.ends[at] - (chunk.ends[at - 1] ?? 0)).toBeLessThanOrEqual(mostRowBytes(row.length))
      const find = (hub: number) => findInRow(viewOf(chunk.bytes), chunk.ends[at - 1] ?? 0, hub)
      const last = row.slice(-20)
      expect(last.map(([hub]) => [hub, find(hub)])).toEqual(last)
      expect(find((last.at(-1)?.[0] ?? 0) + 1)).toBe(Infinity)
    }
  }))

test("portions have their own vertices and hubs, and join to the whole", () => {
  const rows = Array.from({ length: 20 }, (_, row) =>
    Array.from({ length: row }, (_, at) => [at * row, at + 1] as const),
  )
  const byHub = [0, 1, 2].map((hubResidue) => ({ holds: () => true, hubModulus: 3, hubResidue }))
  const cutter = new PortionCutter([...byHub, { holds: (vertex) => vertex < 5, hubModulus: 1, hubResidue: 0 }])
  for (const [vertex, row] of rows.entries()) cutter.add(vertex, entriesOf(row))
  const chunks = cutter.take()
  expect(decoded(chunks[1])).toEqual(rows.map((row) => row.filter(([hub]) => hub % 3 === 1)))
  expect(decoded(chunks[3])).toEqual(rows.map((row, vertex) => (vertex < 5 ? row : [])))
  expect(decoded(joinChunks(chunks.slice(0, 3)))).toEqual(rows)
})
