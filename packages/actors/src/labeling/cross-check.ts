import { type NewLabels, type RowBatch, sharedArray, type Words } from "@hublabel/core"
import * as Effect from "effect/Effect"
import type { BuildFailure } from "./build-error.ts"
import { type Node, sum } from "./node.ts"

/** Labels of up to this many words go out with the note. More wait until every node has found room for them. */
const UNANNOUNCED_WORDS = 4096

/**
 * Broadcasts this node's new labels and a note. Returns all nodes' labels, as yet unjudged, and all their notes.
 * `placeFor` gives shared memory for that many words, which they use until the next broadcast.
 */
export const broadcast = Effect.fnUntraced(function* <Note>(
  { peers, shares }: Node,
  outboxes: ReadonlyArray<RowBatch>,
  note: Note,
  placeFor: (words: number) => Effect.Effect<Words, BuildFailure>,
): Effect.fn.Return<{ newLabels: NewLabels; notes: Note[] }, BuildFailure> {
  const words = sum(outboxes.map((outbox) => outbox.length))
  const [early, late] = words <= UNANNOUNCED_WORDS ? [outboxes, []] : [[], outboxes]
  const announced = yield* shares.allGather({ words, early, note })
  const sizes = announced.map((node) => node.words)
  const batch = (yield* placeFor(sum(sizes))).subarray(0, sum(sizes))
  const rest = sizes.some((size) => size > UNANNOUNCED_WORDS) ? yield* peers.allGather(late) : []
  let at = 0
  for (const outbox of announced.flatMap((node, from) => [...node.early, ...(rest[from] ?? [])])) {
    batch.set(outbox, at)
    at += outbox.length
  }
  const ownStart = sum(sizes.slice(0, peers.node))
  const verdicts = sharedArray(Int32Array, Math.ceil(batch.length / 64))
  return {
    newLabels: { batch, ownStart, ownEnd: ownStart + words, verdicts },
    notes: announced.map((node) => node.note),
  }
})

/** DGLL's cleaning: judges the other nodes' labels, all-reduces the bit vectors, and strikes this node's labels. */
export const crossCheck = Effect.fnUntraced(function* (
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
