import { expect, test } from "vitest"
import { claims, Example, forSeeds, handOf } from "../../../testing/labeling.ts"
import { isWide, sharedWords } from "../../support/shared-array.ts"
import { TreeKernels } from "../../tree-kernels.ts"
import { makeRoom } from "./global-table.ts"
import { keptTrees, treesIn } from "./planted-trees.ts"

const unlimited = { maxLabels: Infinity, maxExplored: Infinity, maxMillis: Infinity, maxPsi: Infinity, pruningHubs: 0 }

test("a node commits its own trees and the common ones of the others, in the order of their hubs, on any threads", () =>
  forSeeds(60, (seed) => {
    const nodes = [0, 1, 2].map(() => new Example(seed))
    const [node, threads, done, commonHubs] = [seed % 3, 1 + (seed % 5), seed % 4, seed % 11]
    const batches = nodes.map(({ labeling, order }, at) => {
      const roots = claims(done, order.length)
      new TreeKernels(labeling).grow({ ...unlimited, kernel: "plant", roots, hand: handOf(at, 3) })
      return treesIn(labeling.local)
    })
    const words = batches.flatMap((each) => Array.from(each))
    const batch = sharedWords(isWide(batches[0]), words.length)
    batch.set(words)
    const ownStart = batches.slice(0, node).reduce((sum, { length }) => sum + length, 0)
    const trees = keptTrees({ batch, ownStart, ownEnd: ownStart + batches[node].length }, commonHubs)

    const example = nodes[node]
    const { global, local } = example.labeling
    example.commit(example.definedCore((hub) => hub < done))
    // As an earlier superstep left them.
    local.kept.fill(7)
    const kernels = new TreeKernels(example.labeling)
    const sliceRows = Math.ceil(example.coreRows / threads)
    kernels.countTrees(claims(0, example.coreRows), trees, sliceRows)
    const committed = makeRoom(global, local.kept)
    kernels.commitTrees(claims(0, example.coreRows), trees, sliceRows)
    const isKept = (hub: number) => hub < commonHubs || hub % 3 === node
    expect(example.globalRows()).toEqual(example.definedCore((hub) => hub < done || isKept(hub)))
    expect(committed).toBe(example.definedCore((hub) => hub >= done && isKept(hub)).flat().length)
  }))
