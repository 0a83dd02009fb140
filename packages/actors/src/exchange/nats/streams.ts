import * as Effect from "effect/Effect"
import type * as Client from "nats"
import type { ExchangeError } from "../exchange-error.ts"
import { type Link, persist, tidy } from "./link.ts"
import { ALL_DATA, STREAM_PREFIX } from "./names.ts"

/** How long the server keeps a frame, and how long a stream must lie unused to count as abandoned. */
const EXPIRY_MS = 60 * 60 * 1000
/** A repeat that comes later than this is stored again, and dropped by its receiver. */
const DUPLICATE_WINDOW_MS = 2 * 60 * 1000

export function createStream(link: Link, epoch: string): Effect.Effect<unknown, ExchangeError> {
  const { client } = link.nats
  return persist(link, "create the job's stream", () =>
    link.manager.streams.add({
      name: link.names.stream(epoch),
      subjects: [link.names.data(epoch)],
      storage: client.StorageType.File,
      // A full store must refuse a frame, not drop one that a node has yet to read.
      discard: client.DiscardPolicy.New,
      max_age: client.nanos(EXPIRY_MS),
      duplicate_window: client.nanos(DUPLICATE_WINDOW_MS),
    }),
  )
}

export function deleteStream(link: Link, epoch: string): Effect.Effect<void> {
  return tidy(() => link.manager.streams.delete(link.names.stream(epoch)))
}

/**
 * Deletes the streams of this job's other epochs, and those that any job has abandoned. The server expires their
 * messages by itself, but never a stream.
 */
export function sweepStreams(link: Link, epoch: string, expiryMs: number = EXPIRY_MS): Effect.Effect<void> {
  const { manager, names } = link
  const isLeftOver = ({ config, created, state }: Client.StreamInfo): boolean => {
    if (!config.name.startsWith(STREAM_PREFIX) || config.name === names.stream(epoch)) return false
    const lastUse = Math.max(Date.parse(created), Date.parse(state.last_ts))
    return names.ownsStream(config.name) || (state.consumer_count === 0 && Date.now() - lastUse >= expiryMs)
  }
  return Effect.tryPromise(async (interruption) => {
    for await (const stream of manager.streams.list(ALL_DATA)) {
      // Once this epoch is over, another stream of the job may be the current one.
      if (interruption.aborted) return
      if (isLeftOver(stream)) manager.streams.delete(stream.config.name).catch(() => {})
    }
  }).pipe(Effect.ignore)
}
