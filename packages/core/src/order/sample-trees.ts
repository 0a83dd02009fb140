import { plantSearch } from "../labeling/plant.ts"
import type { Ranking } from "../labeling/ranking.ts"
import { SETTLED, type SearchSpace } from "../labeling/search-space.ts"
import type { SimdSearch } from "../labeling/simd-search.ts"
import type { RowBatchWriter } from "../labeling/table/row-batch.ts"
import { type Claims, type Hand, isDealt, NEXT } from "../support/claims.ts"
import { seededRandom } from "../support/random.ts"
import { sharedArray } from "../support/shared-array.ts"

/**
 * The rows of the unranked core in a random sequence, of which any prefix is a sample weighted by mass (priority
 * sampling). A tree from row `r` grows from slot `r / sides` along the arcs of side `r % sides`.
 */
export interface RootDraw {
  readonly rows: Int32Array
  /** With the first `k` rows sampled, each stands for at least the mass `thresholds[k]`. */
  readonly thresholds: Float64Array
}

export function drawRoots({ rankOf, roots }: Ranking, masses: Float64Array, ranked: number): RootDraw {
  const random = seededRandom(ranked)
  const sides = masses.length / roots.length
  // A key above and a row below make one native sort do: positive floats sort as their bits do.
  const packed = new BigUint64Array((roots.length - ranked) * sides)
  const keys = new Float32Array(packed.buffer)
  const words = new Int32Array(packed.buffer)
  for (let row = 0, at = 0; row < masses.length; row++) {
    if (rankOf[Math.floor(row / sides)] < ranked) continue
    words[at++] = row
    keys[at++] = (1 - random()) / masses[row]
  }
  packed.sort()
  const rows = sharedArray(Int32Array, packed.length)
  const thresholds = new Float64Array(packed.length + 1)
  for (let at = 0; at < packed.length; at++) {
    rows[at] = words[2 * at]
    thresholds[at] = 1 / keys[2 * at + 1]
  }
  return { rows, thresholds }
}

export interface Sampling {
  readonly rows: Int32Array
  /** Positions in `rows`. */
  readonly trees: Claims
  readonly hand: Hand
  /** The hubs chosen so far. The trees hold the shortest paths that pass none of them. */
  readonly ranked: number
  readonly pruningHubs: number
  /** Whether the trees of earlier calls are still in use. Otherwise these take their memory. */
  readonly keepsEarlier?: boolean
}

/**
 * Grows sampled trees, and returns a row batch: for each tree its position, then its vertices in preorder, each with
 * its parent's index. A tree does not depend on how its search was pruned, so every cluster chooses the same order.
 */
export function sampleTrees(
  space: SearchSpace,
  forest: RowBatchWriter,
  { rows, trees, hand, ranked, pruningHubs, keepsEarlier }: Sampling,
  simd?: SimdSearch,
): Int32Array {
  const { hierarchy } = space.labeling
  if (!keepsEarlier) forest.lend()
  const start = forest.length
  for (;;) {
    const tree = trees.from + Atomics.add(trees.counters, NEXT, 1)
    if (tree >= trees.to) break
    if (!isDealt(hand, tree)) continue
    const side = rows[tree] % hierarchy.sides
    const root = (rows[tree] - side) / hierarchy.sides
    if (simd !== undefined) {
      simd.sample(root, side, ranked, pruningHubs, tree, forest)
      continue
    }
    plantSearch(space, root, side, ranked, pruningHubs)
    writePreorder(space, root, side, tree, forest)
    space.reset()
  }
  return forest.since(start) as Int32Array
}

const stack: number[] = []

function writePreorder(space: SearchSpace, root: number, side: number, tree: number, forest: RowBatchWriter): void {
  const { states, distances } = space
  const { sides, core } = space.labeling.hierarchy
  const { bounds, heads, weights } = core
  if (states[root] !== SETTLED) return
  states[root] = 0
  stack.push(-1, root)
  for (let index = 0; stack.length > 0; index++) {
    const vertex = stack.pop() as number
    const distance = distances[vertex]
    forest.add(tree, vertex, stack.pop() as number)
    const row = vertex * sides + side
    for (let arc = bounds[2 * row], end = bounds[2 * row + 1]; arc < end; arc++) {
      const head = heads[arc]
      if (weights[arc] !== distances[head] - distance || states[head] !== SETTLED) continue
      states[head] = 0
      stack.push(index, head)
    }
  }
}
