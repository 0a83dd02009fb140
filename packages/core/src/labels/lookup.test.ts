import { afterEach, expect, test, vi } from "vitest"
import { forSeeds } from "../../testing/labeling.ts"
import { labelsOf, type PlainRow, plainRow } from "../../testing/rows.ts"
import { seededRandom } from "../support/random.ts"
import { allowWasmMemoryWhile } from "../support/wasm.ts"
import { Entries } from "./entries.ts"
import { type Labels, labelBytes, NO_LANES } from "./labels.ts"
import { assignLanes, LANE_WIDTHS, tagsOf } from "./lanes.ts"
import { makeLookup } from "./lookup.ts"
import { SLOT_PAIRS, slotsOf, TABLE_BYTES } from "./lookup-memory.ts"
import { RowReader } from "./row-reader.ts"
import { scalarLookup } from "./scalar-lookup.ts"

afterEach(() => allowWasmMemoryWhile(() => true))

/** The vertices that have entries. The rest only make room for hubs that are too low for any lane. */
const ASKED = 24

/** From empty to many groups long. Each hub is in the rows of one region, so that many can share a lane. */
function randomRows(seed: number, sides: number, farthest: number, vertices = 2200): PlainRow[] {
  const random = seededRandom(seed)
  const hubs = Array.from({ length: 160 }, (_, at) => (at < 100 ? at : vertices - 160 + at))
  const regions = hubs.map(() => [random() * ASKED, 1 + random() ** 3 * ASKED])
  const distance = () =>
    [farthest, Math.max(0, farthest - 1), 0, Math.floor(random() * farthest)][Math.floor(4 * random() ** 2)]
  return Array.from({ length: vertices * sides }, (_, row) => {
    const density = row < sides || row >= ASKED * sides ? 0 : random()
    const isNear = (at: number) => Math.abs(row / sides - regions[at][0]) < regions[at][1]
    return density === 0 ? [] : hubs.filter((_, at) => isNear(at) && random() < density).map((hub) => [hub, distance()])
  })
}

function expectRight(labels: Labels, rows: PlainRow[], kernel: string) {
  const { sides } = labels
  const maps = rows.slice(0, ASKED * sides).map((row) => new Map(row))
  const truth = (from: number, to: number) =>
    Math.min(...rows[from * sides].map(([hub, out]) => out + (maps[(to + 1) * sides - 1].get(hub) ?? Infinity)))
  const all = Array.from({ length: ASKED ** 2 }, (_, at) => [at % ASKED, Math.floor(at / ASKED)])
  const truths = all.map(([from, to]) => truth(from, to))
  // More pairs than the kernel takes at once, and an odd number of them.
  const pairs = Int32Array.from([...all, ...all, all[30]].flat())
  expect(pairs.length / 2).toBeGreaterThan(SLOT_PAIRS)
  expect(makeLookup(labels).kernel).toBe(kernel)
  for (const lookup of [makeLookup(labels), scalarLookup(labels)]) {
    const batch = new Float64Array(pairs.length / 2)
    lookup.distances(pairs, batch)
    expect(batch.join()).toBe([...truths, ...truths, truths[30]].join())
    expect(all.map(([from, to]) => lookup.distance(from, to)).join()).toBe(truths.join())
  }
  const reader = new RowReader(labels)
  const hubs = [...new Set(rows.flat().map(([hub]) => hub))]
  for (const [row, map] of maps.entries()) {
    expect(plainRow(reader.read(row, new Entries())).join()).toBe(rows[row].join())
    expect(hubs.map((hub) => reader.distanceTo(row, hub)).join()).toBe(
      hubs.map((hub) => map.get(hub) ?? Infinity).join(),
    )
  }
}

// Where a lane's width, a packed run, the 32-bit kernel or a double ends, and where twice a distance passes them.
const BOUNDARIES = [0, 1, 6, 7, 14, 15, 24, 25, 26, 30, 31, 32, 33, 52].flatMap((bits) =>
  [-2, -1, 0].map((by) => 2 ** bits + by),
)

test.each([...new Set(BOUNDARIES.filter((farthest) => farthest >= 0)), 2 ** 53 - 2])(
  "with distances up to %d, every layout and both kernels give the least sum over the shared hubs",
  (farthest) => {
    const seed = farthest % 1009
    const sides = seed % 2 === 0 ? 1 : 2
    const rows = randomRows(seed, sides, farthest)
    expectRight(labelsOf(rows, sides), rows, "simd")
    expectRight(labelsOf(rows, sides, { lanes: () => NO_LANES, shared: false }), rows, "simd")
    for (const [at, laneBytes] of LANE_WIDTHS.entries()) {
      const headBytes = [32, 96, 512][(seed + at) % 3]
      let fits = true
      const labels = labelsOf(rows, sides, {
        lanes: (survey) => {
          fits = tagsOf(survey, laneBytes) > 0
          return fits ? { ...assignLanes(survey, laneBytes)(headBytes), eager: at % 2 === 0 } : NO_LANES
        },
        maxWasmBytes: (seed + at) % 4 === 0 ? 0 : undefined,
      })
      expect(fits).toBe(laneBytes === 8 || 4 * (farthest + 1) < 2 ** (8 * laneBytes))
      if (!fits) continue
      expect(labels.lanes.headBytes).toBe(headBytes)
      expectRight(labels, rows, "simd")
    }
  },
)

test("labels that no WebAssembly memory holds still have the SIMD kernel", () =>
  forSeeds(4, (seed) => {
    const rows = randomRows(seed, 2, [1000, 2 ** 40][seed % 2], 200)
    const labels = labelsOf(rows, 2, { maxWasmBytes: 0, ...(seed < 2 && { lanes: () => NO_LANES }) })
    expect(labels.memory).toBeUndefined()
    expectRight(labels, rows, "simd")
  }))

test("without WebAssembly the scalar twin answers, also from heads that were made with it", () => {
  const rows = randomRows(1, 1, 2 ** 40, 200)
  const withHeads = labelsOf(rows, 1, { maxWasmBytes: 0, lanes: (survey) => assignLanes(survey, 8)(64) })
  allowWasmMemoryWhile(() => false)
  expectRight(labelsOf(rows, 1), rows, "typescript")
  expectRight(withHeads, rows, "typescript")
})

test("lookups and readers of the same labels share one kernel, which the scalar twin does not make", () => {
  const labels = labelsOf(randomRows(1, 1, 1000, 200), 1)
  using instances = vi.spyOn(WebAssembly, "Instance")
  scalarLookup(labels).distance(1, 2)
  expect(instances).toHaveBeenCalledTimes(0)
  makeLookup(labels).distance(1, 2)
  new RowReader(labels).read(1, new Entries())
  expect(instances).toHaveBeenCalledTimes(1)
})

test("heads are chosen where they settle most queries, at the least width that the distances allow", () => {
  // A binary tree of regions: a vertex has the hub of each region that it is in.
  const rowsWith = (farthest: number) =>
    Array.from({ length: 4096 }, (_, vertex) =>
      Array.from({ length: 12 }, (_, depth) => [2 ** depth - 1 + (vertex >> (12 - depth)), farthest >> depth] as const),
    )
  for (const [farthest, laneBytes] of [
    [1000, 2],
    [2 ** 20, 4],
  ]) {
    const labels = labelsOf(rowsWith(farthest), 1)
    expect(labels.lanes).toMatchObject({ laneBytes, eager: false })
    expect(labels.lanes.hubs.length).toBeGreaterThan(30)
    expect(labelBytes(labels)).toBeLessThan(8.5 * 12 * 4096)
  }
})

test("a lookup holds a scratch slot only while it answers, and passes by those that others hold", () => {
  const rows = randomRows(2, 1, 1000, 200)
  const labels = labelsOf(rows, 1)
  const { count, bytes } = slotsOf(labels.longestRow, true)
  const slots = Array.from(
    { length: count },
    (_, slot) => new Int32Array(labels.buffer, TABLE_BYTES + slot * bytes, bytes / 4),
  )
  for (let made = 0; made < 2 * count; made++) makeLookup(labels).distances(Int32Array.of(1, 1), new Float64Array(1))
  expect(() => makeLookup(labels).distances(Int32Array.of(1, 1, 2, 2), new Float64Array(1))).toThrow(RangeError)
  expect(slots.filter(([held]) => held)).toEqual([])
  for (const taken of [1, count - 1]) {
    for (const slot of slots.slice(0, taken)) slot.fill(1)
    expectRight(labels, rows, "simd")
    expect(slots.slice(0, taken).every((slot) => slot.every((word) => word === 1))).toBe(true)
  }
})
