import { createHash, randomUUID } from "node:crypto"
import * as Effect from "effect/Effect"
import * as Schema from "effect/Schema"
import * as Stream from "effect/Stream"
import type { DaemonError, Outcome } from "../daemon-error.ts"
import type { JetStream } from "./jetstream.ts"

export const UPLOADS = "hublabel-uploads"
export const CHUNKS = `$O.${UPLOADS}.C.`
export const METAS = `$O.${UPLOADS}.M.`

const CHUNK_BYTES = 128 << 10
/** More than the headers of a chunk. */
const HEADER_BYTES = 256

/** What the object store keeps of an object. Clients write it, so nothing in it may widen a subject. */
export const Upload = Schema.Struct({
  name: Schema.String,
  nuid: Schema.String.check(Schema.isPattern(/^[\w-]{1,64}$/)),
  size: Schema.Int.check(Schema.isGreaterThanOrEqualTo(0)),
  digest: Schema.String.check(Schema.isPattern(/^SHA-256=[\w-]{43}=?$/)),
})
export type Upload = typeof Upload.Type

/** The object store's base64: for URLs, but padded. */
export const base64 = (bytes: Buffer): string => bytes.toString("base64").replaceAll("+", "-").replaceAll("/", "_")

/**
 * Writes an object under a new name. `check` sees the size so far before each part is sent.
 *
 * The client's own `put` holds a whole file in memory when the server is slower than the disk, and ends the process
 * with an unhandled rejection when a chunk is refused. This one also needs no right to the JetStream API.
 */
export const upload = Effect.fnUntraced(function* <E>(
  { nats, call }: JetStream,
  bytes: Stream.Stream<Uint8Array, E>,
  check: (size: number) => Outcome<void> = () => Effect.void,
): Effect.fn.Return<Upload, E | DaemonError> {
  const name = randomUUID().replaceAll("-", "")
  const chunkBytes = Math.min(CHUNK_BYTES, (nats.connection.info?.max_payload ?? CHUNK_BYTES) - HEADER_BYTES)
  const hash = createHash("sha256")
  let size = 0
  let chunks = 0
  // The chunks of one part travel together, and one connection keeps them in sequence.
  const send = (part: Uint8Array): Outcome<unknown> =>
    call("store an upload", (client) => {
      const count = Math.ceil(part.length / chunkBytes)
      chunks += count
      const chunk = (at: number): Uint8Array => part.subarray(at * chunkBytes, (at + 1) * chunkBytes)
      return Promise.all(Array.from({ length: count }, (_, at) => client.publish(CHUNKS + name, chunk(at))))
    })
  yield* Stream.runForEach(
    bytes,
    Effect.fnUntraced(function* (piece) {
      size += piece.length
      yield* check(size)
      hash.update(piece)
      for (let at = 0; at < piece.length; at += 8 * chunkBytes) yield* send(piece.subarray(at, at + 8 * chunkBytes))
    }),
  )
  const object: Upload = { name, nuid: name, size, digest: `SHA-256=${base64(hash.digest())}` }
  const meta = { ...object, bucket: UPLOADS, chunks, mtime: new Date(), options: { max_chunk_size: chunkBytes } }
  yield* call("store an upload", (client) => client.publish(METAS + base64(Buffer.from(name)), JSON.stringify(meta)))
  return object
})
