import { expect, test } from "vitest"
import type { TestGraph } from "../../testing/graphs.ts"
import { claims, Example, forSeeds } from "../../testing/labeling.ts"
import { EVERY_ITEM } from "../support/claims.ts"
import { TreeKernels } from "../tree-kernels.ts"
import { dropArcs } from "./needless-arcs.ts"

/** Returns the arcs before and after. */
function tighten({ labeling, coreRows }: Example, effort: number) {
  const found = new TreeKernels(labeling).findDetours(claims(0, coreRows), EVERY_ITEM, effort)
  return [labeling.hierarchy.core.heads.length, dropArcs(labeling.hierarchy, [found])]
}

test("without its detours a core has the same labels, also with ties and zero weights", () => {
  let dropped = 0
  forSeeds(300, (seed) => {
    const example = new Example(seed, seed % 3)
    const [before, after] = tighten(example, [1, 4, 100][(seed >> 2) % 3])
    dropped += before - after
    const limits = { maxLabels: Infinity, maxExplored: Infinity, maxMillis: Infinity, maxPsi: Infinity }
    const roots = claims(0, example.labeling.hierarchy.coreSize)
    new TreeKernels(example.labeling).grow({ kernel: "plant", roots, hand: EVERY_ITEM, pruningHubs: 0, ...limits })
    expect(example.plantedRows()).toEqual(example.definedCore())
  })
  expect(dropped).toBeGreaterThan(500)
})

test.each([
  { last: 2, arcs: 8 },
  { last: 3, arcs: 6 },
  { last: 4, arcs: 6 },
])("in a ring of three arcs of 1 and one of $last, $arcs arcs stay", ({ last, arcs }) => {
  const edges: TestGraph["edges"] = [1, 2, 3, 4].map((from) => [from, (from % 4) + 1, from === 4 ? last : 1])
  const example = new Example(0, 0, { edges, vertices: [1, 2, 3, 4], directed: false })
  expect(tighten(example, 100)).toEqual([8, arcs])
})
