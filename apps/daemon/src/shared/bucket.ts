import * as Effect from "effect/Effect"
import type * as Schema from "effect/Schema"
import { type DaemonError, type Outcome, unless } from "../daemon-error.ts"
import { decodeVersioned, encodeVersioned } from "../versioned.ts"
import { type JetStream, tokensIn } from "./jetstream.ts"

/** A KV bucket of records that carry a format version. Its keys are single tokens. */
export interface Bucket<A> {
  /** Creates the bucket unless it is there. */
  readonly provide: Outcome<void>
  readonly keys: Outcome<string[]>
  readonly get: (key: string) => Outcome<A | undefined>
  /**
   * Compare and swap: `change` runs again whenever another writer came first. It writes nothing if it fails or gives
   * back what it was given.
   */
  readonly update: <B extends A | undefined>(key: string, change: (value: A | undefined) => Outcome<B>) => Outcome<B>
  /** Leaves no tombstone. */
  readonly erase: (key: string) => Outcome<void>
}

export function openBucket<A extends object>(
  jetStream: JetStream,
  bucket: string,
  schema: Schema.Codec<A>,
  beforeWrite: Effect.Effect<void> = Effect.void,
): Bucket<A> {
  const { call } = jetStream
  const stream = `KV_${bucket}`
  const prefix = `$KV.${bucket}.`

  // Not a direct get, which a replica that lags may answer.
  const read = Effect.fnUntraced(function* (
    key: string,
  ): Effect.fn.Return<{ value: A | undefined; revision: number }, DaemonError> {
    const stored = yield* call(`read ${bucket}`, (_, manager) =>
      manager.streams.getMessage(stream, { last_by_subj: prefix + key }),
    ).pipe(unless("not_found"))
    // An empty message is the mark that a KV tool leaves for a deleted key.
    if (stored === undefined || stored.data.length === 0) return { value: undefined, revision: stored?.seq ?? 0 }
    const value = yield* decodeVersioned(schema, `The key ${key} of the KV bucket ${bucket}`, stored.string())
    return { value, revision: stored.seq }
  })

  const update: Bucket<A>["update"] = Effect.fnUntraced(function* (key, change) {
    for (;;) {
      const { value, revision } = yield* read(key)
      const changed = yield* change(value)
      if (changed === value || changed === undefined) return changed
      yield* beforeWrite
      const written = yield* call(`write to ${bucket}`, (client) =>
        client.publish(prefix + key, encodeVersioned(changed), { expect: { lastSubjectSequence: revision } }),
      ).pipe(unless("conflict"))
      if (written !== undefined) return changed
    }
  })

  return {
    provide: call(`create ${bucket}`, async (client) => void (await client.views.kv(bucket, { history: 1 }))),
    keys: tokensIn(jetStream, stream, prefix),
    get: (key) => Effect.map(read(key), ({ value }) => value),
    update,
    erase: (key) =>
      call(`erase from ${bucket}`, async (_, manager) => {
        await manager.streams.purge(stream, { filter: prefix + key })
      }),
  }
}
