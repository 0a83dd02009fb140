import { createHash } from "node:crypto"
import { draftFile } from "@hublabel/actors"
import { type IndexError, quoted } from "@hublabel/core"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Schema from "effect/Schema"
import type { JetStreamManager, StoredMsg } from "nats"
import { type DaemonError, type Outcome, refuse, unless } from "../daemon-error.ts"
import { type JetStream, patiently, tokensIn } from "./jetstream.ts"
import { base64, CHUNKS, METAS, UPLOADS, Upload } from "./upload.ts"

const STREAM = `OBJ_${UPLOADS}`

/** The client has this, and its KV uses it, but its types leave it out. */
type DirectManager = JetStreamManager & { readonly direct: Pick<JetStreamManager["streams"], "getMessage"> }

/** The daemon's side of the object store. */
export interface Uploads {
  readonly provide: Outcome<void>
  readonly find: (name: string) => Outcome<Upload>
  /** The file appears only if it has the upload's size and digest. */
  readonly download: (upload: Upload, path: string) => Effect.Effect<void, DaemonError | IndexError>
  readonly discard: (upload: Upload) => Outcome<void>
  /** Discards the uploads, whole or broken off, that were last written before a time and are not `wanted`. */
  readonly sweep: (beforeMs: number, wanted: ReadonlyArray<Upload>) => Outcome<void>
}

const decodeMeta = Schema.decodeOption(Schema.fromJsonString(Upload))
const metaSubject = (name: string): string => METAS + base64(Buffer.from(name))

export function openUploads(jetStream: JetStream): Uploads {
  const { call } = jetStream
  const last = (subject: string): Outcome<StoredMsg | undefined> =>
    call("read an upload", (_, manager) => manager.streams.getMessage(STREAM, { last_by_subj: subject })).pipe(
      unless("not_found"),
    )
  // The client's `delete` would leave a tombstone for every upload ever made.
  const purge = (subject: string): Outcome<void> =>
    call("remove an upload", async (_, manager) => void (await manager.streams.purge(STREAM, { filter: subject })))

  const find = Effect.fnUntraced(function* (name: string): Effect.fn.Return<Upload, DaemonError> {
    const meta = decodeMeta((yield* last(metaSubject(name)))?.string() ?? "")
    if (Option.isSome(meta)) return { ...meta.value, name }
    return yield* refuse("not_found", `The object store ${UPLOADS} has no object ${quoted(name)}. Upload it first.`)
  })

  // Chunk by chunk, since the client's `get` buffers without bound and waits for ever for a chunk that is gone.
  const download: Uploads["download"] = Effect.fnUntraced(function* ({ nuid, size, digest }, path) {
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

  const sweep: Uploads["sweep"] = Effect.fnUntraced(function* (beforeMs, wanted) {
    const spared = new Set(wanted.flatMap(({ name, nuid }) => [metaSubject(name), CHUNKS + nuid]))
    for (const prefix of [METAS, CHUNKS]) {
      for (const token of yield* tokensIn(jetStream, STREAM, prefix)) {
        // As a filter, a wildcard that a client published to would match every upload.
        if (spared.has(prefix + token) || !/^[\w=-]+$/.test(token)) continue
        const newest = yield* last(prefix + token)
        if (newest !== undefined && newest.time.getTime() < beforeMs) yield* purge(prefix + token)
      }
    }
  })

  return {
    // `os` keeps a failure to itself, and `status` shows it.
    provide: call(`create ${UPLOADS}`, async (client) => void (await (await client.views.os(UPLOADS)).status())),
    find,
    download,
    discard: Effect.fnUntraced(function* ({ name, nuid }) {
      // The name may hold a later upload by now.
      if ((yield* unless("not_found")(find(name)))?.nuid === nuid) yield* purge(metaSubject(name))
      yield* purge(CHUNKS + nuid)
    }),
    sweep,
  }
}
