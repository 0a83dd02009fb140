import { concatWords, type Docket, isWide, type RowBatch, sharedArray } from "@hublabel/core"
import * as Effect from "effect/Effect"
import type { BuildFailure } from "../build/build-error.ts"
import type { Node } from "./node.ts"

/** Broadcasts this node's new labels and a note. Returns all nodes' labels, as yet unjudged, and all their notes. */
export const broadcast = Effect.fnUntraced(function* <Note>(
  { peers }: Node,
  outboxes: ReadonlyArray<RowBatch>,
  note: Note,
): Effect.fn.Return<{ docket: Docket; notes: Note[] }, BuildFailure> {
  const gathered = yield* peers.allGather({ outboxes, note })
  const wordsOf = (nodes: typeof gathered): number =>
    nodes.flatMap((node) => node.outboxes).reduce((words, outbox) => words + outbox.length, 0)
  const batch = concatWords(
    isWide(outboxes[0]),
    gathered.flatMap((node) => node.outboxes),
  )
  const docket = {
    batch,
    ownStart: wordsOf(gathered.slice(0, peers.node)),
    ownEnd: wordsOf(gathered.slice(0, peers.node + 1)),
    verdicts: sharedArray(Int32Array, Math.ceil(batch.length / 64)),
  }
  return { docket, notes: gathered.map((node) => node.note) }
})

/** DGLL's cleaning: judges the other nodes' labels, all-reduces the bit vectors, and strikes this node's labels. */
export const crossCheck = Effect.fnUntraced(function* (
  { crew, peers }: Node,
  docket: Docket,
): Effect.fn.Return<void, BuildFailure> {
  const { batch, verdicts } = docket
  if (batch.length === 0) return
  yield* crew.share(0, batch.length, (worker, claims) => worker.Judge({ docket, claims }))
  for (const theirs of yield* peers.allGather(verdicts)) {
    for (let at = 0; at < verdicts.length; at++) verdicts[at] |= theirs[at]
  }
  yield* crew.share(docket.ownStart, docket.ownEnd, (worker, claims) => worker.Strike({ docket, claims }))
})
