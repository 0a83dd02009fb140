import { createHash } from "node:crypto"
import { draftFile } from "@hublabel/actors"
import { type IndexError, quoted } from "@hublabel/core"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import * as Schema from "effect/Schema"
import type * as Stream from "effect/Stream"
import type { JetStreamManager, StoredMsg } from "nats"
import { type DaemonError, type Outcome, refuse, unless } from "../daemon-error.ts"
import { patiently } from "../protocol/patience.ts"
import { JetStream, lastOn, purge, tokensIn } from "./jetstream.ts"
import { provideStream } from "./streams.ts"
import { base64, CHUNKS, METAS, UPLOADS, Upload, upload } from "./upload.ts"

const STREAM = `OBJ_${UPLOADS}`

/** The client has this, and its KV uses it, but its types leave it out. */
type DirectManager = JetStreamManager & { readonly direct: Pick<JetStreamManager["streams"], "getMessage"> }

/** The daemon's side of the object store. */
export class Uploads extends Context.Service<
  Uploads,
  {
    readonly stream: string
    readonly provide: Outcome<void>
    /** What the stream may still take. Infinity for one without a size. */
    readonly freeBytes: Outcome<number>
    /** `check` sees the size so far before each part is sent. */
    readonly put: (
      bytes: Stream.Stream<Uint8Array, DaemonError>,
      check?: (size: number) => Outcome<void>,
    ) => Outcome<Upload>
    readonly find: (name: string) => Outcome<Upload>
    /** The file appears only if it has the upload's size and digest. */
    readonly download: (upload: Upload, path: string) => Effect.Effect<void, DaemonError | IndexError>
    readonly discard: (upload: Upload) => Outcome<void>
    /** Discards the uploads, whole or broken off, that were last written before a time and are not `wanted`. */
    readonly sweep: (beforeMs: number, wanted: ReadonlyArray<Upload>) => Outcome<void>
  }
>()("hublabel/daemon/Uploads") {
  static readonly layer = Layer.effect(Uploads, Effect.gen(make))
}

const decodeMeta = Schema.decodeOption(Schema.fromJsonString(Upload))

/** Where a name's description may be. Most clients encode a name as UTF-8, and nats.js 2 as Latin-1. */
const metaSubjects = (name: string): string[] => [
  ...new Set([Buffer.from(name), Buffer.from(name, "latin1")].map((bytes) => METAS + base64(bytes))),
]

function* make(): Effect.gen.Return<Uploads["Service"], never, JetStream> {
  const jetStream = yield* JetStream
  const { call } = jetStream
  const last = (subject: string): Outcome<StoredMsg | undefined> => lastOn(jetStream, STREAM, subject)
  const erase = (subject: string): Outcome<void> => purge(jetStream, STREAM, subject)

  /** The newest first. One encoding of a name can be the other of another name, so each says whose it is. */
  const descriptions = Effect.fnUntraced(function* (
    name: string,
  ): Effect.fn.Return<Array<{ subject: string; upload: Upload }>, DaemonError> {
    const stored = (yield* Effect.forEach(metaSubjects(name), last)).filter((message) => message !== undefined)
    return stored
      .sort((a, b) => b.seq - a.seq)
      .flatMap((message) => {
        const meta = Option.getOrUndefined(decodeMeta(message.string()))
        return meta?.name === name ? [{ subject: message.subject, upload: meta }] : []
      })
  })

  const find = Effect.fnUntraced(function* (name: string): Effect.fn.Return<Upload, DaemonError> {
    const [newest] = yield* descriptions(name)
    if (newest !== undefined) return newest.upload
    return yield* refuse("not_found", `The object store ${UPLOADS} has no object ${quoted(name)}. Upload it first.`)
  })

  // Chunk by chunk, since the client's `get` buffers without bound and waits for ever for a chunk that is gone.
  const download: Uploads["Service"]["download"] = Effect.fnUntraced(function* ({ nuid, size, digest }, path) {
    const draft = yield* draftFile(path)
    const hash = createHash("sha256")
    let position = 0
    for (let seq = 1; position < size; ) {
      const query = { seq, next_by_subj: CHUNKS + nuid }
      // A direct get skips the base64, but a replica that lags may answer it. The leader has the last word.
      const next = call("read an upload", (_, manager) =>
        (manager as DirectManager).direct
          .getMessage(STREAM, query)
          .catch(() => manager.streams.getMessage(STREAM, query)),
      )
      const chunk = yield* patiently(unless("not_found")(next))
      if (chunk === undefined) break
      const bytes = chunk.data
      hash.update(bytes)
      yield* draft.write({ position, bytes })
      position += bytes.length
      seq = chunk.seq + 1
    }
    if (position !== size || !`SHA-256=${base64(hash.digest())}`.startsWith(digest)) {
      return yield* refuse("not_found", "The upload is gone or damaged. Submit the graph again.")
    }
    yield* draft.commit(path)
  }, Effect.scoped)

  const sweep: Uploads["Service"]["sweep"] = Effect.fnUntraced(function* (beforeMs, wanted) {
    const spared = new Set(wanted.flatMap(({ name, nuid }) => [...metaSubjects(name), CHUNKS + nuid]))
    for (const prefix of [METAS, CHUNKS]) {
      for (const token of yield* tokensIn(jetStream, STREAM, prefix)) {
        // As a filter, a wildcard that a client published to would match every upload.
        if (spared.has(prefix + token) || !/^[\w=-]+$/.test(token)) continue
        const newest = yield* last(prefix + token)
        if (newest !== undefined && newest.time.getTime() < beforeMs) yield* erase(prefix + token)
      }
    }
  })

  return {
    stream: STREAM,
    provide: provideStream(jetStream, {
      name: STREAM,
      subjects: [`${CHUNKS}>`, `${METAS}>`],
      allow_direct: true,
      allow_rollup_hdrs: true,
    }),
    freeBytes: call(`measure ${UPLOADS}`, async (_, manager) => {
      const { config, state } = await manager.streams.info(STREAM)
      return config.max_bytes > 0 ? config.max_bytes - state.bytes : Infinity
    }),
    put: (bytes, check) => upload(jetStream, bytes, check),
    find,
    download,
    discard: Effect.fnUntraced(function* ({ name, nuid }) {
      // The name may hold a later upload by now.
      for (const { subject, upload } of yield* descriptions(name)) if (upload.nuid === nuid) yield* erase(subject)
      yield* erase(CHUNKS + nuid)
    }),
    sweep,
  }
}
