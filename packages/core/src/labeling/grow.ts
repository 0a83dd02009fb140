import { type Claims, type Hand, isDealt, NEXT, TOTAL } from "../support/claims.ts"
import type { Labeling } from "./labeling.ts"
import { plantTree } from "./plant.ts"
import { prunedDijkstra } from "./pruned-dijkstra.ts"
import type { SearchSpace } from "./search-space.ts"
import type { SimdSearch } from "./simd-search.ts"
import { SWEEP_TREES, type Sweeper } from "./sweep.ts"
import { USED } from "./table/arena.ts"
import type { SweptLabels } from "./table/swept-labels.ts"

export type TreeKernel = "pruned" | "plant" | "sweep" | "parapll"

/** The construction phase of one superstep. */
export interface Growth {
  readonly kernel: TreeKernel
  /** Positions in `Ranking.roots`. */
  readonly roots: Claims
  readonly hand: Hand
  /** No root is claimed once the threads together have made this many labels (the paper's αn)… */
  readonly maxLabels: number
  /** …or once this thread has explored this many vertices, or worked this long. */
  readonly maxExplored: number
  readonly maxMillis: number
  /** …or once a sweep's Ψ has passed this. */
  readonly maxPsi: number
  /** PLaNT prunes with this many of the top hubs. */
  readonly pruningHubs: number
}

export interface Grown {
  readonly labels: number
  readonly explored: number
  /** The labels that are in no row of the local table. */
  readonly swept: ReadonlyArray<SweptLabels>
}

/** Grows this node's trees. Every root that is claimed is finished, so the superstep is a contiguous range of ranks. */
export function growTrees(space: SearchSpace, growth: Growth, simd?: SimdSearch): Grown {
  const { hierarchy, ranking } = space.labeling
  const { from, to, counters } = growth.roots
  const deadline = performance.now() + growth.maxMillis
  let labels = 0
  let exploredAtLastLook = 0
  space.explored = 0
  for (
    let position = from + Atomics.add(counters, NEXT, 1);
    position < to;
    position = from + Atomics.add(counters, NEXT, 1)
  ) {
    if (!isDealt(growth.hand, position)) continue
    const root = ranking.roots[position]
    let made = 0
    for (let side = 0; side < hierarchy.sides; side++) {
      if (simd !== undefined) {
        made += simd.plant(root, side, growth.pruningHubs)
        space.explored += simd.explored
      } else if (growth.kernel === "plant" || growth.kernel === "sweep")
        made += plantTree(space, root, side, growth.pruningHubs, growth.kernel === "sweep")
      else made += prunedDijkstra(space, root, side, growth.kernel === "pruned")
    }
    labels += made
    if (Atomics.add(counters, TOTAL, made) + made >= growth.maxLabels || space.explored >= growth.maxExplored) break
    // A late tree takes less time than a look at the clock.
    if (space.explored - exploredAtLastLook < 4096) continue
    exploredAtLastLook = space.explored
    if (performance.now() >= deadline) break
  }
  return { labels, explored: space.explored, swept: [] }
}

/** The same by sweeps. The core is the whole graph, so a root's position is its rank. */
export function sweepTrees(sweeper: Sweeper, { hierarchy, local }: Labeling, growth: Growth): Grown {
  const { from, to, counters } = growth.roots
  const deadline = performance.now() + growth.maxMillis
  const { hand } = growth
  const span = hand.length * Math.floor(SWEEP_TREES / Math.max(1, hand.filter(Boolean).length))
  const grown = { labels: 0, explored: 0, swept: [] as SweptLabels[] }
  for (;;) {
    const start = from + Atomics.add(counters, NEXT, span)
    if (start >= to) return grown
    const ranks: number[] = []
    for (let rank = start; rank < Math.min(to, start + span); rank++) if (isDealt(hand, rank)) ranks.push(rank)
    if (ranks.length === 0) continue
    let made = 0
    let explored = 0
    for (let side = 0; side < hierarchy.sides; side++) {
      made += sweeper.sweep(ranks, side, grown.swept)
      explored += sweeper.explored
    }
    grown.labels += made
    grown.explored += explored
    const isFull = Atomics.add(counters, TOTAL, made) + made >= growth.maxLabels
    // A sweep of few labels on a large graph takes more room than they do.
    const isLarge = 4 * local.counters[USED] > growth.maxLabels
    if (isFull || isLarge || explored > growth.maxPsi * made || performance.now() >= deadline) return grown
  }
}
