import { expect, test } from "vitest"
import { gridGraph, type TestGraph } from "../../../testing/graphs.ts"
import { claims, Example, emptyLabeling, forSeeds, graphOf } from "../../../testing/labeling.ts"
import { EVERY_ITEM } from "../../support/claims.ts"
import { seededRandom } from "../../support/random.ts"
import { TreeKernels } from "../../tree-kernels.ts"
import { OwnRows } from "../own-rows.ts"
import { USED } from "../table/arena.ts"
import { packedSums } from "../table/packed-table.ts"
import { type Footing, planRegion } from "./region.ts"
import { keepWholeRows, missingHubs, partsOf } from "./whole-rows.ts"

function footingOf({ labeling: { hierarchy, global } }: Example, bounds = global.bounds): Footing {
  return { labeled: hierarchy.coreSize, up: hierarchy.up, bounds, kept: new Uint8Array(hierarchy.slotOf.length) }
}

/** Any set of fringe slots is a region. */
function randomRegions({ labeling: { hierarchy } }: Example, seed: number) {
  const random = seededRandom(seed)
  const regions: number[][] = [[], []]
  for (let slot = hierarchy.coreSize; slot < hierarchy.slotOf.length; slot++) regions[Number(random() < 0.5)].push(slot)
  return regions.map((slots) => Int32Array.from(slots))
}

/** The last piece goes first, and overwrites what the others would have left. */
function derive(kernels: TreeKernels, region: ReturnType<typeof planRegion>) {
  for (const at of region.upper.keys()) kernels.deriveUpper(region, claims(at, at + 1))
  for (let piece = Math.ceil(region.slots.length / region.pieceSize) - 1; piece >= 0; piece--) {
    kernels.derivePieces(region, claims(piece, piece + 1), 0)
  }
}

function expectPacked({ labeling, defined }: Example, slots: Int32Array) {
  const { sides, vertexAt } = labeling.hierarchy
  const own = new OwnRows({ labeling, holding: { labeled: 0, commonHubs: 0, hand: EVERY_ITEM } })
  const labelOf = (row: number) => {
    const { hubs, distances, length } = own.read(vertexAt[Math.floor(row / sides)] * sides + (row % sides))
    return Array.from({ length }, (_, at) => [hubs[at], distances[at]])
  }
  const expected = defined.map((label, row) => (slots.includes(Math.floor(row / sides)) ? label : []))
  expect(defined.map((_, row) => labelOf(row))).toEqual(expected)
  expect(packedSums(labeling.packed)).toMatchObject({ rows: sides * slots.length, labels: expected.flat().length })
}

test.each([false, true])(
  "a region's labels follow from the core's, as do those of a later one (in SIMD: %s)",
  (inSimd) => {
    const counts = { upper: 0, inPieces: 0 }
    forSeeds(200, (seed) => {
      const example = new Example(seed, 1 + (seed % 5))
      example.commit(example.definedCore())
      const [kernels, footing] = [new TreeKernels(example.labeling, false, inSimd ? 1 << 20 : 0), footingOf(example)]
      let done = new Int32Array()
      for (const own of randomRegions(example, seed)) {
        const region = planRegion(example.labeling.hierarchy, footing, own, 1 + (seed % 7))
        derive(kernels, region)
        done = Int32Array.of(...done, ...own)
        expectPacked(example, done)
        counts.upper += region.upper.length
        counts.inPieces += own.filter((slot) => footing.kept[slot] === 0).length
      }
    })
    expect(Math.min(counts.upper, counts.inPieces)).toBeGreaterThan(100)
  },
)

test("of a core that is split by hub, a node needs only the rows that its arcs lead to and those of their hubs", () => {
  let spared = 0
  forSeeds(100, (seed) => {
    const commonHubs = seed % 4
    const [example, ...others] = [0, 1, 2].map((node) => {
      const each = new Example(seed, 1 + (seed % 3))
      each.commit(each.definedCore((hub) => hub < commonHubs || hub % 3 === node))
      return each
    })
    const { labeling } = example
    const footing = footingOf(example, new Uint32Array(labeling.global.bounds.length))
    const [own] = randomRegions(example, seed)
    const region = planRegion(labeling.hierarchy, footing, own, 4)
    const fetch = (slots: Int32Array) =>
      keepWholeRows(
        labeling,
        footing,
        slots,
        others.map((other) => partsOf(other.labeling, slots, commonHubs)),
      )
    fetch(region.entries)
    fetch(missingHubs(labeling, footing, region.entries))
    derive(new TreeKernels(labeling, false, (seed % 2) << 20), region)
    expectPacked(example, own)
    spared += footing.kept.subarray(0, footing.labeled).filter((kept) => kept === 0).length
  })
  expect(spared).toBeGreaterThan(100)
})

test.each([
  { rows: "of 600 labels", spokes: 600, simdBytes: 1 << 22 },
  { rows: "that fill its memory again and again", spokes: 600, simdBytes: 1 << 18 },
  { rows: "that are too long for it", spokes: 4200, simdBytes: 1 << 22 },
])("the SIMD kernel, or its twin in its place, derives rows $rows", ({ spokes, simdBytes }) => {
  // The tips of a star rank highest, and its centre carries a grid, so every row of the grid holds all tips.
  const grid = gridGraph(6, false)
  const tips = Array.from({ length: spokes }, (_, tip) => 37 + tip)
  const edges = [...grid.edges, ...tips.map((tip): TestGraph["edges"][number] => [tip, 1, tip])]
  const order = Int32Array.from([...tips, ...grid.vertices], (id) => id - 1)
  const digests = [0, simdBytes].map((bytes) => {
    const labeling = emptyLabeling(
      graphOf({ edges, vertices: [...grid.vertices, ...tips], directed: false }),
      order,
      40,
    )
    const { coreSize, slotOf } = labeling.hierarchy
    const { entries, bounds, counters } = labeling.global
    // Only the centre's row is ever read, with each tip's own.
    for (let slot = 0; slot < coreSize; slot++) {
      const rank = labeling.ranking.rankOf[slot]
      const pairs = rank < spokes ? [rank, 0] : [...tips.flatMap((tip, hub) => [hub, tip]), rank, 0]
      entries.set(pairs, 2 * counters[USED])
      bounds.set([2 * counters[USED], 2 * counters[USED] + pairs.length], 2 * slot)
      counters[USED] += pairs.length / 2
    }
    const footing = { labeled: coreSize, up: labeling.hierarchy.up, bounds, kept: new Uint8Array(slotOf.length) }
    const own = Int32Array.from(slotOf.keys()).subarray(coreSize)
    derive(new TreeKernels(labeling, false, bytes), planRegion(labeling.hierarchy, footing, own, 3))
    const { labels, low, high, rows } = packedSums(labeling.packed)
    expect(labels).toBeGreaterThan(30 * spokes)
    return { labels, low, high, rows, lengths: labeling.packed.lengths.join() }
  })
  expect(digests[1]).toEqual(digests[0])
})
