import { expect, test } from "vitest"
import { gridGraph, randomGraph } from "../../testing/graphs.ts"
import { claims, Example, forSeeds } from "../../testing/labeling.ts"
import { EVERY_ITEM } from "../support/claims.ts"
import { isWide } from "../support/shared-array.ts"
import { TreeKernels } from "../tree-kernels.ts"
import { SimdSearch } from "./simd-search.ts"

const unlimited = { maxLabels: Infinity, maxExplored: Infinity, maxMillis: Infinity, maxPsi: Infinity }

test("the kernel PLaNTs the definition's labels and samples its twin's trees, also with ties and zero cycles", () => {
  let narrow = 0
  forSeeds(120, (seed) => {
    // The grids have cores with more hubs than are scanned from the top.
    const example = new Example(seed, 1, seed % 8 === 0 ? gridGraph(9, seed % 16 === 0, 0) : randomGraph(seed, 24))
    const { labeling, coreRows } = example
    const { coreSize } = labeling.hierarchy
    if (isWide(labeling.global.entries) || coreSize === 0) return
    narrow++
    const done = (7 * seed + 3) % coreSize
    const hubs = labeling.ranking.rankOf[labeling.ranking.roots[done]]
    const pruningHubs = seed % 3 === 1 ? Math.min(2, hubs) : hubs
    const [twin, kernel] = [0, 1 << 20].map((bytes) => new TreeKernels(labeling, false, bytes))
    const rows = Int32Array.from({ length: coreRows }, (_, row) => row).filter(
      (row) => labeling.ranking.rankOf[Math.floor(row / labeling.hierarchy.sides)] >= hubs,
    )
    const sample = (kernels: TreeKernels, pruning: number) =>
      kernels
        .sample({ rows, trees: claims(0, rows.length), hand: EVERY_ITEM, ranked: hubs, pruningHubs: pruning })
        .join()
    // Once before the labels come, so that its copy must follow.
    expect(sample(kernel, 0)).toBe(sample(twin, 0))
    example.commit(example.definedCore((hub) => hub < hubs))
    expect(sample(kernel, pruningHubs)).toBe(sample(twin, 0))
    expect(sample(twin, pruningHubs)).toBe(sample(twin, 0))
    kernel.grow({ ...unlimited, kernel: "plant", roots: claims(done, coreSize), hand: EVERY_ITEM, pruningHubs })
    expect(example.plantedRows()).toEqual(example.definedCore((hub) => hub >= hubs))
  })
  expect(narrow).toBeGreaterThan(60)
})

test("it steps aside once the labels outgrow its memory", () => {
  const example = new Example(1, 1, gridGraph(14, true))
  const search = SimdSearch.of(example.labeling, 1 << 16)
  expect(search?.refreshed()).toBeInstanceOf(SimdSearch)
  example.commit(example.definedCore())
  expect(search?.refreshed()).toBeUndefined()
})
