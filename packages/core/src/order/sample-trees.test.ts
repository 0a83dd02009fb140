import { expect, test } from "vitest"
import { allDistances } from "../../testing/definition.ts"
import { claims, Example, forSeeds, handOf, pairsOf } from "../../testing/labeling.ts"
import { TreeKernels } from "../tree-kernels.ts"
import { drawRoots } from "./sample-trees.ts"

test("a sampled tree holds the shortest paths that no chosen hub covers, however it is pruned", () =>
  forSeeds(80, (seed) => {
    const example = new Example(seed)
    const { order, labeling } = example
    const { sides } = labeling.hierarchy
    const ranked = seed % Math.min(4, order.length)
    const root = order[ranked]
    const side = (seed >> 2) % sides
    example.commit(example.definedCore((hub) => hub < ranked))
    const rows = Int32Array.of(root * sides + side)
    const sample = (pruningHubs: number) =>
      new TreeKernels(labeling).sample({ rows, trees: claims(0, 1), hand: handOf(0, 1), ranked, pruningHubs })
    expect(sample(ranked)).toEqual(sample(0))

    const all = allDistances(example.graph)
    const d = (from: number, to: number) => (side === 0 ? all[from][to] : all[to][from])
    const isUncovered = (vertex: number) =>
      d(root, vertex) < Infinity &&
      order.subarray(0, ranked).every((hub) => d(root, hub) + d(hub, vertex) > d(root, vertex))
    const tree = pairsOf(sample(0)).slice(1)
    expect(tree.map(([vertex]) => vertex).sort((a, b) => a - b)).toEqual([...all.keys()].filter(isUncovered))
    for (const [vertex, parent] of tree.slice(1)) {
      expect(d(root, tree[parent][0]) + d(tree[parent][0], vertex)).toBe(d(root, vertex))
    }
  }))

test("roots are drawn from the unranked, and a sample's weights estimate their whole mass", () => {
  const slots = Int32Array.from({ length: 2000 }, (_, slot) => slot)
  const masses = Float64Array.from(slots, (slot) => (slot % 10 === 0 ? 50 : 1))
  const errors = Array.from({ length: 20 }, (_, ranked) => {
    const { rows, thresholds } = drawRoots({ rankOf: slots, slotAt: slots, roots: slots }, masses, ranked)
    expect(rows.toSorted()).toEqual(slots.slice(ranked))
    const estimate = rows.subarray(0, 100).reduce((sum, row) => sum + Math.max(masses[row], thresholds[100]), 0)
    return estimate / masses.subarray(ranked).reduce((sum, mass) => sum + mass) - 1
  })
  expect(Math.abs(errors.reduce((sum, error) => sum + error) / errors.length)).toBeLessThan(0.05)
})
