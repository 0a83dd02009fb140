import { randomUUID } from "node:crypto"
import * as Effect from "effect/Effect"
import type * as Schema from "effect/Schema"
import { type DaemonError, type Outcome, unless } from "../daemon-error.ts"
import { decodeVersioned, encodeVersioned } from "../versioned.ts"
import { type JetStream, lastOn, purge, tokensIn } from "./jetstream.ts"
import { provideStream, RECORDS_BYTES } from "./streams.ts"

const WRITE_HEADER = "Hublabel-Write"

/** A KV bucket of records that carry a format version. Its keys are single tokens. */
export interface Bucket<A> {
  readonly stream: string
  /** Creates the bucket unless it is there. */
  readonly provide: Outcome<void>
  readonly keys: Outcome<string[]>
  /** Differs after any change. */
  readonly stamp: Outcome<string>
  readonly get: (key: string) => Outcome<A | undefined>
  /**
   * Compare and swap: `change` runs again whenever another writer came first. It writes nothing if it fails or gives
   * back what it was given. When an acknowledgement is lost and another writer follows, it runs on top of itself.
   */
  readonly update: <B extends A | undefined>(key: string, change: (value: A | undefined) => Outcome<B>) => Outcome<B>
  readonly erase: (key: string) => Outcome<void>
}

export interface BucketOptions {
  readonly beforeWrite?: Effect.Effect<void>
  /** The most to reserve where streams must have a size. */
  readonly mostBytes?: number
}

export function openBucket<A extends object>(
  jetStream: JetStream["Service"],
  bucket: string,
  schema: Schema.Codec<A>,
  { beforeWrite = Effect.void, mostBytes = RECORDS_BYTES }: BucketOptions = {},
): Bucket<A> {
  const { call, nats, apiPrefix } = jetStream
  const stream = `KV_${bucket}`
  const prefix = `$KV.${bucket}.`
  // A leaf node does not pass $KV subjects into another domain, but for those that name it.
  const writePrefix = nats.streams.domain === undefined ? prefix : `${apiPrefix}.${prefix}`

  const read = Effect.fnUntraced(function* (
    key: string,
  ): Effect.fn.Return<{ value?: A; write?: string; revision: number }, DaemonError> {
    const stored = yield* lastOn(jetStream, stream, prefix + key)
    // An empty message is the mark that a KV tool leaves for a deleted key.
    if (stored === undefined || stored.data.length === 0) return { revision: stored?.seq ?? 0 }
    const value = yield* decodeVersioned(schema, `The key ${key} of the KV bucket ${bucket}`, stored.string())
    return { value, write: stored.header.get(WRITE_HEADER), revision: stored.seq }
  })

  const update = Effect.fnUntraced(function* <B extends A | undefined>(
    key: string,
    change: (value: A | undefined) => Outcome<B>,
  ): Effect.fn.Return<B, DaemonError> {
    // A write whose acknowledgement is lost is sent again, and then conflicts with itself. A header tells that from a
    // rival's write. A message id would too, but only within the stream's duplicate window.
    const sent = new Map<string | undefined, B>()
    for (;;) {
      const { value, write, revision } = yield* read(key)
      if (sent.has(write)) return sent.get(write) as B
      const changed = yield* change(value)
      if (changed === value || changed === undefined) return changed
      const headers = nats.client.headers()
      headers.set(WRITE_HEADER, randomUUID())
      sent.set(headers.get(WRITE_HEADER), changed)
      yield* beforeWrite
      const written = yield* call(`write to ${bucket}`, (client) =>
        client.publish(writePrefix + key, encodeVersioned(changed), {
          headers,
          expect: { lastSubjectSequence: revision },
        }),
      ).pipe(unless("conflict"))
      if (written !== undefined) return changed
    }
  })

  return {
    stream,
    provide: provideStream(
      jetStream,
      {
        name: stream,
        subjects: [`${prefix}>`],
        max_msgs_per_subject: 1,
        allow_direct: true,
        allow_rollup_hdrs: true,
      },
      mostBytes,
    ),
    keys: tokensIn(jetStream, stream, prefix),
    stamp: call(`look at ${bucket}`, async (_, manager) => {
      const { created, state } = await manager.streams.info(stream)
      return `${created} ${state.last_seq} ${state.last_ts} ${state.messages}`
    }),
    get: (key) => Effect.map(read(key), ({ value }) => value),
    update,
    erase: (key) => purge(jetStream, stream, prefix + key),
  }
}
