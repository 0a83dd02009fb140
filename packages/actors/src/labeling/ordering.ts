import {
  addBetweenness,
  degrees,
  drawRoots,
  type Graph,
  type Labeling,
  orderByScore,
  rankRoots,
  type Sample,
  type Sampling,
} from "@hublabel/core"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type { BuildFailure } from "./build-error.ts"
import { type Node, sum } from "./node.ts"

/**
 * A round of greedy cover samples trees until they hold this many vertices. A small core can afford 64 for each row.
 * A large one gets 12, and the most is set by the memory that a round may take. Only tests change it.
 */
export const SampleSize = Context.Reference<(rows: number) => number>("hublabel/actors/SampleSize", {
  defaultValue: () => (rows) => Math.min(64 * rows, Math.max(5e5, 12 * rows), 2 ** 26),
})
const FIRST_TREES = 8
const BETWEENNESS_TREES = 256
const BETWEENNESS_TREES_AT_ONCE = 16

/** Grows this node's share of the sampled trees `from` up to `to`. */
const growSample = (
  { crew, shares }: Node,
  sampling: Pick<Sampling, "rows" | "ranked" | "pruningHubs" | "keepsEarlier">,
  from: number,
  to: number,
): Effect.Effect<Int32Array[], BuildFailure> =>
  crew.share(from, to, (worker, trees) => worker.Sample({ sampling: { ...sampling, trees, hand: shares.hand } }))

/**
 * Orders the core by sampled greedy cover, from rank `ranked` on. After each round, `label` grows the trees of the new
 * hubs. Their labels are part of the final labeling, and those that the node has in full prune the next round's sample.
 */
export const orderByGreedyCover = Effect.fnUntraced(function* (
  node: Node,
  labeling: Labeling,
  alreadyRanked: number,
  label: (ranked: number) => Effect.Effect<number, BuildFailure>,
): Effect.fn.Return<void, BuildFailure> {
  const { crew, peers, shares, journal } = node
  const { hierarchy, ranking } = labeling
  const { sides, masses } = hierarchy
  const wanted = (yield* SampleSize)(masses.length)

  const chooseNext = Effect.fnUntraced(function* (
    round: number,
    ranked: number,
    pruningHubs: number,
  ): Effect.fn.Return<Int32Array, BuildFailure> {
    const { rows, thresholds } = drawRoots(ranking, masses, ranked)
    const own: Int32Array[] = []
    let grown = 0
    let size = 0
    while (size < wanted && grown < rows.length) {
      // Batch sizes follow from the trees alone, never from threads or timing, so the sample is always the same.
      const batch = Math.min(4 * grown, Math.ceil((1.05 * grown * (wanted - size)) / Math.max(1, size)))
      const end = Math.min(rows.length, grown + Math.max(FIRST_TREES, batch))
      own.push(...(yield* growSample(node, { rows, ranked, pruningHubs, keepsEarlier: grown > 0 }, grown, end)))
      size = sum(yield* shares.allGather(sum(own.map((part) => part.length)))) / 2
      grown = end
    }
    // Only vertices on zero cycles with chosen hubs are left. They are nobody's hub, so any order does.
    if (size === 0) return rows.filter((row) => row % sides === 0).map((row) => row / sides)

    // Choosing is serial, so the trees go to one node. The fastest ones take turns.
    const fastest = shares.speeds.flatMap((speed, at) => (speed === Math.max(...shares.speeds) ? [at] : []))
    const chooser = fastest[round % fastest.length]
    const trees = (yield* peers.allToAll(shares.speeds.map((_, to) => (to === chooser ? own : [])))).flat()
    const sample: Sample = { sides, trees, rows: rows.subarray(0, grown), masses, threshold: thresholds[grown] }
    const chosen = peers.node === chooser ? yield* crew.workers[0].Choose({ sample }) : null
    return (yield* peers.allGather(chosen))[chooser] as Int32Array
  })

  let pruningHubs = yield* label(alreadyRanked)
  for (let ranked = alreadyRanked, round = 0; ranked < hierarchy.coreSize; round++) {
    const hubs = yield* journal.timed("order", chooseNext(round, ranked, pruningHubs))
    rankRoots(ranking, ranked, hubs)
    ranked += hubs.length
    pruningHubs = yield* label(ranked)
  }
})

/** The paper's order for roads: betweenness in a few sampled trees, sorted once. `labeling` must be unpeeled. */
export const orderByBetweenness = Effect.fnUntraced(function* (
  node: Node,
  labeling: Labeling,
  graph: Graph,
): Effect.fn.Return<Int32Array, BuildFailure> {
  const { sides, masses } = labeling.hierarchy
  const rows = drawRoots(labeling.ranking, masses, 0).rows.subarray(0, BETWEENNESS_TREES)
  // Degree breaks ties, as a fraction below 1.
  const scores = degrees(graph).map((degree) => degree / (degree + 1))
  for (let from = 0; from < rows.length; from += BETWEENNESS_TREES_AT_ONCE) {
    yield* node.journal.progress("ordering", from / rows.length)
    const to = Math.min(rows.length, from + BETWEENNESS_TREES_AT_ONCE)
    const own = yield* growSample(node, { rows, ranked: 0, pruningHubs: 0 }, from, to)
    const parts = (yield* node.shares.allGather(own)).flat()
    addBetweenness(scores, { sides, trees: parts, rows, masses, threshold: 0 })
  }
  return orderByScore(scores)
})
