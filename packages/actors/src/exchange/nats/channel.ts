import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { ExchangeError } from "../exchange-error.ts"
import type { Channel, Frame } from "../transport.ts"
import { consumeFrames } from "./consumer.ts"
import { frameId, HEADER_BYTES } from "./frame-id.ts"
import { type Link, persist } from "./link.ts"
import { createStream, sweepStreams } from "./streams.ts"

/** Larger frames gain nothing, and the client copies one again each time its buffer has to grow. */
const MAX_FRAME_BYTES = 256 * 1024
/** The most that a node has published and not yet seen stored. */
const WINDOW_BYTES = 4 * 1024 * 1024
const WINDOW_FRAMES = 64
/** A purge is due when the stream has grown by about this much. */
const PURGE_BYTES = 64 * 1024 * 1024
const PURGE_MESSAGES = 50_000

/** An epoch's frames, in a JetStream stream of its own. Node 0 looks after the stream. */
export const openChannel: (link: Link, epoch: string) => Effect.Effect<Channel, ExchangeError, Scope.Scope> =
  Effect.fnUntraced(function* (link, epoch) {
    const { manager, names, nats } = link
    if (link.node === 0) {
      yield* createStream(link, epoch)
      yield* Effect.forkScoped(sweepStreams(link, epoch), { startImmediately: true })
    }
    const jetStream = manager.jetstream()
    const purger = link.node === 0 ? new Purger(link, epoch) : undefined
    const maxPayload = nats.connection.info?.max_payload ?? MAX_FRAME_BYTES
    const maxFrameBytes = Math.max(1, Math.min(MAX_FRAME_BYTES, maxPayload - HEADER_BYTES))
    const concurrency = Math.min(WINDOW_FRAMES, Math.floor(WINDOW_BYTES / maxFrameBytes))

    const store = (frame: Frame): Effect.Effect<void, ExchangeError> =>
      persist(link, "store a message", () =>
        jetStream.publish(names.frame(epoch, frame), frame.bytes, { msgID: frameId(frame) }),
      ).pipe(Effect.map((receipt) => purger?.noteSent(frame, receipt.seq)))

    return {
      maxFrameBytes,
      send: (frames) =>
        frames.length === 1 ? store(frames[0]) : Effect.forEach(frames, store, { concurrency, discard: true }),
      receive: (onFrame) =>
        consumeFrames(link, epoch, (frame) => {
          purger?.noteSeen(frame)
          onFrame(frame)
        }),
      release: (step) => purger?.release(step),
    }
  })

/** Cuts off the stream's past, rarely and in the background. */
class Purger {
  readonly #link: Link
  readonly #stream: string
  /** The stream sequence of this node's first frame, by collective. */
  readonly #firstSequences = new Map<number, number>()
  #purgedBelow = 1
  #grownBytes = 0

  constructor(link: Link, epoch: string) {
    this.#link = link
    this.#stream = link.names.stream(epoch)
  }

  noteSent(frame: Frame, sequence: number): void {
    this.#firstSequences.set(frame.step, Math.min(sequence, this.#firstSequences.get(frame.step) ?? sequence))
    this.noteSeen(frame)
  }

  noteSeen({ kind, bytes }: Frame): void {
    // Of an all-to-all, one node sees two rows' worth of the matrix.
    this.#grownBytes += kind === "allToAll" ? (bytes.length * this.#link.nodes) / 2 : bytes.length
  }

  release(step: number): void {
    // No node sends in `step` before it has our part in the one before. All that is still needed lies behind that.
    const sequence = this.#firstSequences.get(step - 1) ?? 0
    this.#firstSequences.delete(step - 1)
    // This also keeps out sequence 1, which the server takes to mean everything.
    if (sequence <= this.#purgedBelow) return
    if (this.#grownBytes < PURGE_BYTES && sequence - this.#purgedBelow < PURGE_MESSAGES) return
    this.#purgedBelow = sequence
    this.#grownBytes = 0
    // The next purge makes up for one that fails.
    this.#link.manager.streams.purge(this.#stream, { seq: sequence }).catch(() => {})
  }
}
