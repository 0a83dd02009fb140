// The end of a superstep: its labels go to the nodes that need them, and into the global table.
import {
  EVERY_HUB,
  keptTrees,
  type Labeling,
  type NewLabels,
  type RowBatch,
  type SweptLabels,
  sharedArray,
} from "@hublabel/core"
import * as Effect from "effect/Effect"
import type { BuildFailure } from "./build-error.ts"
import { inMemory, type LabelTable } from "./label-table.ts"
import { type Node, sum } from "./node.ts"

export interface Ending<Note> {
  readonly table: LabelTable
  readonly labeling: Labeling
  readonly commonHubs: number
  /** Whether the superstep has roots among those, and there are other nodes to tell. */
  readonly sharesCommon: boolean
  /** What this node tells the others, once its labels are clean. */
  readonly note: () => Note
  /** Labels of up to this many words go out with the note. More wait until every node has found room for them. */
  readonly unannouncedWords: number
}

export interface Committed<Note> {
  /** Every node's. */
  readonly notes: Note[]
  /** The labels that this node gained. */
  readonly committed: number
}

/** After PLaNT, whose labels are final as they are. */
export const commitTrees = Effect.fnUntraced(function* <Note>(
  node: Node,
  ending: Ending<Note>,
): Effect.fn.Return<Committed<Note>, BuildFailure> {
  const { crew, journal } = node
  const { table, labeling, commonHubs, sharesCommon } = ending
  const rows = labeling.hierarchy.coreSize * labeling.hierarchy.sides
  // Each slice reads all trees, so one for each thread is best.
  const sliceRows = Math.ceil(rows / crew.workers.length)
  const own = yield* table.Trees()
  const { sent, notes } = yield* journal.timed("exchange", broadcast(node, ending, sharesCommon ? [own] : []))
  const commit = Effect.gen(function* () {
    const trees = keptTrees(sharesCommon ? sent : { batch: own, ownStart: 0, ownEnd: own.length }, commonHubs)
    yield* crew.share(0, rows, (worker, claims) => worker.CountTrees({ claims, trees, sliceRows }))
    const committed = yield* table.Seal()
    yield* crew.share(0, rows, (worker, claims) => worker.CommitTrees({ claims, trees, sliceRows }))
    return committed
  })
  return { notes, committed: yield* journal.timed("commit", commit) }
})

/** After the other kernels. A node `cleans` its own rows, and `judged` ones are also cleaned across nodes. */
export const commitRows = Effect.fnUntraced(function* <Note>(
  node: Node,
  ending: Ending<Note>,
  { cleans, judged, swept }: { cleans: boolean; judged: boolean; swept: ReadonlyArray<SweptLabels> },
): Effect.fn.Return<Committed<Note>, BuildFailure> {
  const { crew, journal } = node
  const { table, labeling, commonHubs, sharesCommon } = ending
  const rows = labeling.hierarchy.coreSize * labeling.hierarchy.sides
  const sharedHubs = judged ? EVERY_HUB : sharesCommon ? commonHubs : 0
  const outboxes = yield* journal.timed(
    "clean",
    crew.share(0, rows, (worker, claims) => worker.Clean({ claims, cleans, sharedHubs, swept })),
  )
  const { sent, notes } = yield* journal.timed("exchange", broadcast(node, ending, outboxes))
  const newLabels = { ...sent, verdicts: sharedArray(Int32Array, Math.ceil(sent.batch.length / 64)) }
  if (judged) yield* journal.timed("exchange", crossCheck(node, newLabels))
  if (sharesCommon) {
    const adopt = crew.share(0, sent.batch.length, (worker, claims) => worker.Adopt({ newLabels, claims, commonHubs }))
    yield* journal.timed("exchange", inMemory(table, adopt))
  }
  const commit = crew.share(0, rows, (worker, claims) => worker.Commit({ claims, swept }))
  return { notes, committed: yield* journal.timed("commit", Effect.tap(table.Seal(), commit)) }
})

/** Returns all nodes' notes, and all their batches end to end, in shared memory that lasts until the next broadcast. */
const broadcast = Effect.fnUntraced(function* <Note>(
  { peers, shares }: Node,
  { table, note, unannouncedWords }: Ending<Note>,
  outboxes: ReadonlyArray<RowBatch>,
): Effect.fn.Return<{ sent: Omit<NewLabels, "verdicts">; notes: Note[] }, BuildFailure> {
  const words = sum(outboxes.map((outbox) => outbox.length))
  const [early, late] = words <= unannouncedWords ? [outboxes, []] : [[], outboxes]
  const announced = yield* shares.allGather({ words, early, note: note() })
  const sizes = announced.map((node) => node.words)
  const batch = (yield* table.Receive({ words: sum(sizes) })).subarray(0, sum(sizes))
  const rest = sizes.some((size) => size > unannouncedWords) ? yield* peers.allGather(late) : []
  let at = 0
  for (const outbox of announced.flatMap((node, from) => [...node.early, ...(rest[from] ?? [])])) {
    batch.set(outbox, at)
    at += outbox.length
  }
  const ownStart = sum(sizes.slice(0, peers.node))
  return { sent: { batch, ownStart, ownEnd: ownStart + words }, notes: announced.map((node) => node.note) }
})

/** DGLL's cleaning: judges the other nodes' labels, all-reduces the bit vectors, and strikes this node's labels. */
const crossCheck = Effect.fnUntraced(function* (
  { crew, peers }: Node,
  newLabels: NewLabels,
): Effect.fn.Return<void, BuildFailure> {
  const { batch, verdicts } = newLabels
  if (batch.length === 0) return
  yield* crew.share(0, batch.length, (worker, claims) => worker.Judge({ newLabels, claims }))
  for (const theirs of yield* peers.allGather(verdicts)) {
    for (let at = 0; at < verdicts.length; at++) verdicts[at] |= theirs[at]
  }
  yield* crew.share(newLabels.ownStart, newLabels.ownEnd, (worker, claims) => worker.Strike({ newLabels, claims }))
})
