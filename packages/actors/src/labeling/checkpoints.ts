import {
  batchesSince,
  EVERY_HUB,
  type IndexError,
  isWide,
  type Labeling,
  packedBatches,
  rankRoots,
} from "@hublabel/core"
import * as Effect from "effect/Effect"
import { Host } from "../machine/host.ts"
import { type Batch, forEachBatch, type Head, type Mark, type Meaning } from "../storage/checkpoint-file.ts"
import { CheckpointLog, type Follows, listCheckpoints, type Survey } from "../storage/checkpoint-log.ts"
import { fingerprint } from "../storage/fingerprint.ts"
import type { BuildFailure } from "./build-error.ts"
import { followsInVersion1, keyOfVersion1, type Split } from "./checkpoints-v1.ts"
import type { Node } from "./node.ts"

/** Where a build keeps its checkpoints. */
export interface CheckpointStore {
  readonly directory: string
  /** The graph's fingerprint. It costs a pass over the graph, so it is asked for only when there are files. */
  readonly graph: Effect.Effect<string>
  /** The keys that this build has used. One that orders in advance has two labelings. */
  readonly ownKeys: Set<string>
}

export interface Checkpoints {
  /** Hands over the labels of the checkpoints that all nodes have, ranks their roots, and returns the last mark. */
  readonly restore: (
    take: (batches: Batch[]) => Effect.Effect<void, BuildFailure>,
  ) => Effect.Effect<Mark | undefined, BuildFailure>
  readonly save: (mark: Mark, packedSlots: Int32Array) => Effect.Effect<void, IndexError>
}

export interface CheckpointSetup {
  readonly store: CheckpointStore
  readonly order: Int32Array | undefined
  /** False for a labeling that only serves to find the order. */
  readonly final: boolean
}

/** One labeling's checkpoints, in one attempt. */
export const checkpointsOf = Effect.fnUntraced(function* (
  { peers, journal }: Node,
  labeling: Labeling,
  eta: number,
  { store, order, final }: CheckpointSetup,
): Effect.fn.Return<Checkpoints, BuildFailure> {
  const { directory } = store
  const { hierarchy, ranking, global } = labeling
  const { coreSize, sides } = hierarchy
  const split = { node: peers.node, nodes: peers.nodes, eta }
  const [attempt] = yield* peers.allGather((yield* Host).uniqueId())
  /** The checkpoints that the next one builds on. */
  let chain: Head[] = []

  const logNamed = (key: string): CheckpointLog => {
    store.ownKeys.add(key)
    return new CheckpointLog(directory, key)
  }
  const current = yield* Effect.cached(
    Effect.map(store.graph, (graph) => {
      const meaning = meaningOf(graph, order, labeling, split)
      return { meaning, log: logNamed(fingerprint([JSON.stringify(meaning)])) }
    }),
  )

  /** Cuts a chain to what all nodes have: one may have died before writing its last, or hold some of another run. */
  const agree = Effect.fnUntraced(function* (
    { chain: own, files }: Survey,
    reason: string,
  ): Effect.fn.Return<Head[], BuildFailure> {
    const ids = own.map(({ id, ranked, rooted, derived }) => `${id} ${ranked} ${rooted} ${derived}`)
    const all = yield* peers.allGather({ ids, files })
    const differs = ids.findIndex((id, at) => all.some((theirs) => theirs.ids[at] !== id))
    const agreed = differs < 0 ? own : own.slice(0, differs)
    const most = Math.max(...all.map((theirs) => theirs.files))
    // Nodes do not write in step, so a kill leaves some a checkpoint or two ahead.
    if (most > agreed.length + 2 || all.some((theirs) => theirs.files > theirs.ids.length)) {
      yield* journal.note(
        `Using ${agreed.length} of the ${most} checkpoints in ${directory}. The next ${reason}${peers.nodes > 1 ? " on some node" : ""}, so the work from there is done again.`,
      )
    }
    return agreed
  })

  const restore: Checkpoints["restore"] = Effect.fnUntraced(function* (take) {
    const keys = new Set((yield* listCheckpoints(directory)).map(({ key }) => key))
    if (!(yield* peers.allGather(keys.size > 0)).includes(true)) return undefined
    const { meaning, log } = yield* current
    const older = logNamed(keyOfVersion1(yield* store.graph, order, labeling, split))
    chain = yield* agree(yield* log.survey(followsIn(meaning)), "is missing, torn or from another run")
    yield* log.keepFirst(chain.length)
    // No chain goes on from version 1: the next checkpoint then holds all labels so far.
    const [source, heads] =
      chain.length > 0
        ? [log, chain]
        : [
            older,
            yield* agree(
              yield* older.survey(followsInVersion1(labeling, split, order !== undefined)),
              "is of format version 1 and cannot be verified",
            ),
          ]
    for (const [sequence, head] of heads.entries()) {
      const roots = yield* source.replay(sequence, head, take)
      if (order === undefined) rankRoots(ranking, heads[sequence - 1]?.ranked ?? 0, roots)
    }
    const foreign = [...keys].find((key) => !store.ownKeys.has(key))
    if (final && heads.length === 0 && foreign !== undefined) {
      const difference = yield* differenceFrom(new CheckpointLog(directory, foreign), meaning)
      yield* journal.note(`Not using the checkpoints in ${directory}: they are of a build with another ${difference}.`)
    }
    return heads.at(-1)
  })

  const save: Checkpoints["save"] = Effect.fnUntraced(function* (mark, packedSlots) {
    const { meaning, log } = yield* current
    const since = chain.at(-1) ?? { ranked: 0, rooted: 0, derived: coreSize, id: null }
    function* batches(): Generator<Batch> {
      if (mark.rooted > since.rooted) {
        yield* batchesSince(global, 0, coreSize * sides, ranking.rankOf[ranking.roots[since.rooted]])
      }
      yield* batchesSince(global, since.derived * sides, mark.derived * sides, 0)
      yield* packedBatches(labeling, packedSlots)
    }
    const head = { ...mark, meaning, id: `${attempt}-${chain.length}`, previous: since.id ?? null }
    yield* log.write(chain.length, { head, roots: ranking.roots.slice(since.ranked, mark.ranked), batches: batches() })
    chain.push(head)
  })

  return { restore, save }
})

/** The algorithm, the threads and the pacing are left out: whatever they are, a mark stands for the same labels. */
function meaningOf(
  graph: string,
  order: Int32Array | undefined,
  labeling: Labeling,
  { node, nodes, eta }: Split,
): Meaning {
  const { hierarchy } = labeling
  const canonical = eta !== EVERY_HUB
  return {
    graph,
    order: order === undefined ? "sampled" : fingerprint([order]),
    hierarchy: fingerprint([hierarchy.vertexAt, [hierarchy.sides, hierarchy.coreSize, ...hierarchy.levelEnds].join()]),
    canonical,
    eta: canonical ? eta : "all",
    node,
    nodes,
    wide: isWide(labeling.global.entries),
  }
}

const followsIn =
  (meaning: Meaning): Follows =>
  (checkpoint, previous) =>
    checkpoint.head.previous === (previous?.id ?? null) &&
    JSON.stringify(checkpoint.head.meaning) === JSON.stringify(meaning)
      ? Effect.as(
          forEachBatch(checkpoint, () => Effect.void),
          true,
        )
      : Effect.succeed(false)

/** In the user's words, and each before those that follow from it. */
const DIFFERENCES = Object.entries({
  graph: "graph",
  canonical: "algorithm",
  nodes: "number of nodes",
  eta: "--eta",
  order: "order",
  hierarchy: "peeling",
})

const differenceFrom = (log: CheckpointLog, own: Meaning): Effect.Effect<string> =>
  Effect.scoped(log.open(0)).pipe(
    Effect.match({ onSuccess: ({ head }) => head.meaning, onFailure: () => undefined }),
    Effect.map((theirs) => theirs && DIFFERENCES.find(([name]) => theirs[name] !== own[name])?.[1]),
    Effect.map((difference) => difference ?? "graph, order or setting"),
  )
