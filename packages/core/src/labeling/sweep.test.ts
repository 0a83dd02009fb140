import { expect, test } from "vitest"
import { gridGraph, randomGraph, type TestGraph } from "../../testing/graphs.ts"
import {
  claims,
  Example,
  emptyLabeling,
  forSeeds,
  graphOf,
  handOf,
  type Label,
  pairsOf,
} from "../../testing/labeling.ts"
import { expansionOf } from "../graph/expansion.ts"
import { seededRandom } from "../support/random.ts"
import { TreeKernels } from "../tree-kernels.ts"
import type { Growth } from "./grow.ts"
import { hasUnitWeights } from "./sweep.ts"
import { makeRoom } from "./table/global-table.ts"
import { nextHeader } from "./table/row-batch.ts"

const weighing = (weight: number, graph: TestGraph): TestGraph => ({
  ...graph,
  edges: graph.edges.map(([from, to]) => [from, to, weight]),
})

const sweeps = (from: number, to: number, limits: Partial<Growth> = {}): Growth => ({
  kernel: "sweep",
  roots: claims(from, to),
  hand: handOf(0, 1),
  ...{ maxLabels: Infinity, maxExplored: Infinity, maxMillis: Infinity, maxPsi: Infinity, pruningHubs: 0 },
  ...limits,
})

/** One superstep. Also gives the labels of the top hubs, as they would be sent. */
function superstep(
  { labeling, coreRows }: Pick<Example, "labeling" | "coreRows">,
  inSimd: boolean,
  growth: Growth,
  sharedHubs = 0,
) {
  const kernels = new TreeKernels(labeling, inSimd)
  const { labels, swept } = kernels.grow(growth)
  const shared = kernels.clean(claims(0, coreRows), false, sharedHubs, swept)
  makeRoom(labeling.global, labeling.local.kept)
  kernels.commit(claims(0, coreRows), swept)
  const sent: Label[] = Array.from({ length: coreRows }, () => [])
  for (let at = 0; at < shared.length; at = nextHeader(shared, at))
    sent[shared[at]].push(...pairsOf(shared.subarray(at + 2, nextHeader(shared, at))))
  return { labels, sent: sent.map((label) => label.sort((a, b) => a[0] - b[0])) }
}

test.each([true, false])("a node's sweeps give its labels of the definition (in SIMD: %s)", (inSimd) =>
  forSeeds(60, (seed) => {
    // The grids have more than one sweep of roots, and more levels than the kernel holds at once.
    const shape = seed % 10 === 0 ? gridGraph(12 + seed / 10, seed % 20 === 0) : randomGraph(seed, 40)
    const hand = [handOf(0, 1), handOf(1, 2), handOf(0, 3), Uint8Array.of(0, 1, 1, 0, 0, 1, 0), Uint8Array.of(0)][
      (seed % 7) % 5
    ]
    const example = new Example(seed, 0, weighing([1, 7, 2 ** 33, 1][seed % 4], shape))
    const from = seed % 5
    const { labels, sent } = superstep(example, inSimd, sweeps(from, example.order.length, { hand }), 9)
    const expected = example.definedCore((hub) => hub >= from && hand[hub % hand.length] === 1)
    expect(example.globalRows()).toEqual(expected)
    expect(sent).toEqual(expected.map((label) => label.filter(([hub]) => hub < 9)))
    expect(labels).toBe(expected.flat().length)
  }),
)

test("low roots among thousands of vertices get the labels of PLaNTing them one by one", () => {
  // Each vertex joins three earlier ones, most often the first few, which rank highest.
  const random = seededRandom(1)
  const vertices = Array.from({ length: 2500 }, (_, vertex) => vertex + 1)
  const edges = vertices.flatMap((vertex) =>
    [0, 1, 2].map((): [number, number, number] => [vertex, 1 + Math.floor(vertex * random() ** 2), 1]),
  )
  const graph = graphOf({ ...gridGraph(2, false), vertices, edges })
  const [swept, planted] = [true, false].map((inSimd) => {
    const labeling = emptyLabeling(graph, Int32Array.from(vertices.keys()), 0)
    superstep({ labeling, coreRows: labeling.local.kept.length }, inSimd, sweeps(1500, 1900))
    return labeling.global.entries.slice(0, labeling.global.bounds.at(-1))
  })
  expect(swept.length).toBeGreaterThan(2 * 600)
  expect(swept).toEqual(planted)
})

test.each([{ maxLabels: 1 }, { maxPsi: 0 }])("a superstep ends after the sweep that passes %o", (limits) => {
  const example = new Example(1, 0, weighing(1, gridGraph(13, false)))
  superstep(example, true, sweeps(0, 169, limits))
  expect(example.globalRows()).toEqual(example.definedCore((hub) => hub < 128))
})

test("only equal weights above zero can be swept", () => {
  const grid = gridGraph(4, false)
  const graphs = [weighing(5, grid), weighing(0, grid), grid, { ...grid, edges: [] }]
  expect(graphs.map((graph) => hasUnitWeights(graphOf(graph)))).toEqual([true, false, false, false])
})

test("a star expands at once, and a grid hardly", () => {
  const grid = gridGraph(40, false)
  expect(expansionOf(graphOf({ ...grid, edges: grid.vertices.map((leaf) => [7, leaf, 1]) }))).toBe(1)
  expect(expansionOf(graphOf(grid))).toBeLessThan(0.1)
})
