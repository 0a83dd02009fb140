import { expect, test } from "vitest"
import { allDistances } from "../../testing/definition.ts"
import { claims, Example, forSeeds } from "../../testing/labeling.ts"
import { EVERY_ITEM, NEXT } from "../support/claims.ts"
import { TreeKernels } from "../tree-kernels.ts"
import type { Growth } from "./grow.ts"

const unlimited = {
  hand: EVERY_ITEM,
  maxLabels: Infinity,
  maxExplored: Infinity,
  maxMillis: Infinity,
  maxPsi: Infinity,
  pruningHubs: 0,
}
const grow = ({ labeling }: Example, growth: Pick<Growth, "kernel" | "roots"> & Partial<Growth>) =>
  new TreeKernels(labeling).grow({ ...unlimited, ...growth })

test.each(["pruned", "plant"] as const)("%s trees in rank order add the canonical labels to any prefix", (kernel) =>
  forSeeds(60, (seed) => {
    const example = new Example(seed)
    const done = seed % example.order.length
    example.commit(example.definedCore((hub) => hub < done))
    const { labels } = grow(example, { kernel, roots: claims(done, example.order.length), pruningHubs: done })
    const expected = example.definedCore((hub) => hub >= done)
    expect(kernel === "plant" ? example.plantedRows() : example.localRows()).toEqual(expected)
    expect(labels).toBe(expected.flat().length)
  }),
)

test("a PLaNTed tree is canonical with no other label at hand", () =>
  forSeeds(60, (seed) => {
    const example = new Example(seed)
    const rank = seed % example.order.length
    grow(example, { kernel: "plant", roots: claims(rank, rank + 1) })
    expect(example.plantedRows()).toEqual(example.definedCore((hub) => hub === rank))
  }))

test("with no label to prune by, the rank query alone keeps a tree away from higher vertices", () =>
  forSeeds(60, (seed) => {
    const example = new Example(seed)
    const { graph, order, labeling } = example
    const rank = seed % order.length
    const root = order[rank]
    grow(example, { kernel: "pruned", roots: claims(rank, rank + 1) })
    const isLower = (id: number) => order.indexOf(id - 1) >= rank
    const d = allDistances({ ...graph, edges: graph.edges.filter(([from, to]) => isLower(from) && isLower(to)) })
    const expected = d.flatMap((_, vertex) =>
      [d[vertex][root], d[root][vertex]]
        .slice(0, labeling.hierarchy.sides)
        .map((distance) => (distance === Infinity ? [] : [[rank, distance]])),
    )
    expect(example.localRows()).toEqual(expected)
  }))

test("a superstep that is cut short has finished every root that it claimed", () =>
  forSeeds(30, (seed) => {
    const example = new Example(seed)
    const roots = claims(0, example.order.length)
    const { labels } = grow(example, { kernel: "pruned", roots, maxLabels: 10 })
    const claimed = roots.counters[NEXT]
    expect(example.localRows()).toEqual(example.definedCore((hub) => hub < claimed))
    expect(example.definedCore((hub) => hub < claimed - 1).flat().length).toBeLessThan(claimed > roots.to ? 11 : 10)
    expect(labels >= 10 || claimed > roots.to).toBe(true)
  }))
