import { expect, test } from "vitest"
import { allDistances } from "../../testing/definition.ts"
import { claims, Example, forSeeds, handOf } from "../../testing/labeling.ts"
import { TreeKernels } from "../tree-kernels.ts"
import { dropArcs } from "./needless-arcs.ts"

test("thinning drops only the arcs that a way through a hub below the bound matches or beats", () => {
  let dropped = 0
  forSeeds(80, (seed) => {
    const example = new Example(seed)
    const { sides, core } = example.labeling.hierarchy
    const arcs = () =>
      example.defined.flatMap((_, row) => {
        const vertex = Math.floor(row / sides)
        return Array.from(core.heads.subarray(core.bounds[2 * row], core.bounds[2 * row + 1]), (head, at) => ({
          ends: row % sides === 0 ? [vertex, head] : [head, vertex],
          weight: core.weights[core.bounds[2 * row] + at],
        }))
      })
    const before = arcs()
    const below = seed % 6
    // The table holds every hub, and those past the bound must not count.
    example.commit(example.defined)
    const kernels = new TreeKernels(example.labeling)
    dropArcs(
      example.labeling.hierarchy,
      [0, 1].map((node) => kernels.thin(claims(0, example.coreRows), handOf(node, 2), below)),
    )
    const d = allDistances(example.graph)
    const hubs = example.order.subarray(0, below)
    const after = arcs()
    const needed = before.filter(({ ends: [from, to], weight }) =>
      hubs.every((hub) => d[from][hub] + d[hub][to] > weight),
    )
    const isShortest = ({ ends: [from, to], weight }: (typeof before)[number]) => d[from][to] === weight
    // The labels need not know of a way through a hub that is longer than the shortest, so a detour may stay.
    expect(after.filter(isShortest)).toEqual(needed.filter(isShortest))
    expect(after).toEqual(expect.arrayContaining(needed))
    dropped += before.length - after.length
  })
  expect(dropped).toBeGreaterThan(200)
})
