import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type * as Client from "nats"
import { noteShortLived } from "../../../machine/collector.ts"
import { isFull, retryTransient } from "../../../nats/retry.ts"
import type { ExchangeError } from "../exchange-error.ts"
import type { Channel, Frame } from "../transport.ts"
import { consumeFrames } from "./consumer.ts"
import { frameId, HEADER_BYTES } from "./frame-id.ts"
import { gaveUp, insist, type Link, transportError } from "./link.ts"
import { Purger } from "./purger.ts"
import { createJobStream } from "./streams.ts"

/** Larger frames gain nothing, and the client copies one again each time its buffer has to grow. */
const MAX_FRAME_BYTES = 256 * 1024
/** The most that a node has published and not yet seen stored. */
const WINDOW_BYTES = 4 * 1024 * 1024
const WINDOW_FRAMES = 64
/** How long a full store may take to be purged, as a share of `outageMs`. */
const FULL_SHARE = 1 / 12
const MORE_ROOM = " Raise --stream-size (HUBLABEL_STREAM_SIZE), or give JetStream or the account more storage."

/** An epoch's frames, in a JetStream stream of its own. Node 0 looks after the stream. */
export const openChannel: (link: Link, epoch: string) => Effect.Effect<Channel, ExchangeError, Scope.Scope> =
  Effect.fnUntraced(function* (link, epoch) {
    const { manager, names, nats } = link
    const purger = link.node === 0 ? new Purger(link, epoch, yield* createJobStream(link, epoch)) : undefined
    if (purger !== undefined) yield* Effect.forkScoped(purger.run)
    const jetStream = manager.jetstream()
    const maxPayload = nats.connection.info?.max_payload ?? MAX_FRAME_BYTES
    const maxFrameBytes = Math.max(1, Math.min(MAX_FRAME_BYTES, maxPayload - HEADER_BYTES))
    const concurrency = Math.min(WINDOW_FRAMES, Math.floor(WINDOW_BYTES / maxFrameBytes))

    const store = (frame: Frame): Effect.Effect<void, ExchangeError> => {
      const publish = (): Promise<Client.PubAck> =>
        jetStream.publish(names.frame(epoch, frame), frame.bytes, { msgID: frameId(frame) })
      return retryTransient(insist(link, publish, isFull), {
        forMs: FULL_SHARE * link.timeouts.outageMs,
        while: isFull,
      }).pipe(
        Effect.mapBoth({
          onSuccess: (receipt) => {
            purger?.noteStored(frame, receipt.seq)
            noteShortLived(frame.bytes.length)
          },
          onFailure: (thrown) =>
            isFull(thrown)
              ? transportError(link, "store a message", thrown, MORE_ROOM)
              : gaveUp(link, "store a message", thrown),
        }),
      )
    }

    return {
      maxFrameBytes,
      send: (frames) =>
        Effect.suspend(() => {
          purger?.noteSending(frames[0].step)
          return frames.length === 1 ? store(frames[0]) : Effect.forEach(frames, store, { concurrency, discard: true })
        }),
      receive: (onFrame) =>
        consumeFrames(link, epoch, (frame, sequence) => {
          purger?.noteStored(frame, sequence)
          noteShortLived(frame.bytes.length)
          onFrame(frame)
        }),
      release: (step) => purger?.release(step),
    }
  })
