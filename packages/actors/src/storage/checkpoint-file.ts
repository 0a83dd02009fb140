// The bytes of a checkpoint. docs/index-format.md is the specification.
import {
  aligned,
  type ByteSource,
  bytesInChunk,
  bytesOf,
  checksum,
  damagedIndex,
  IndexError,
  isWide,
  newerIndex,
  type PackedBatch,
  type RowBatch,
} from "@hublabel/core"
import * as Effect from "effect/Effect"
import * as Schema from "effect/Schema"
import type * as Scope from "effect/Scope"
import { catchThrown } from "../runtime/catch-thrown.ts"
import { Disk } from "./disk.ts"

const Count = Schema.Int.check(Schema.isGreaterThanOrEqualTo(0))

/** How far a build has come. All nodes checkpoint at the same marks. */
const Mark = Schema.Struct({
  /** Roots that have a rank. */
  ranked: Count,
  /** Roots whose trees are committed. */
  rooted: Count,
  /** The slot after the last whose rows are in the global table. Only version 1 has any of the fringe there. */
  derived: Count,
  /** Labels that this node holds. */
  labels: Count,
  /** The hubs in the Common Label Table, and the tally of this node's packed rows. Version 1 has neither. */
  commonHubs: Schema.optionalKey(Count),
  packed: Schema.optionalKey(Schema.Struct({ labels: Count, low: Schema.Int, high: Schema.Int })),
})
export type Mark = typeof Mark.Type

/** Everything that the rows and ranks in a checkpoint depend on, by name. */
const Meaning = Schema.Record(Schema.String, Schema.Union([Schema.String, Schema.Int, Schema.Boolean]))
export type Meaning = typeof Meaning.Type

/** Version 1 has only the mark. */
const Head = Schema.Struct({
  ...Mark.fields,
  meaning: Schema.optionalKey(Meaning),
  /** `ATTEMPT-SEQUENCE`, and the same on all nodes. An attempt lasts until a node stops. */
  id: Schema.optionalKey(Schema.String),
  previous: Schema.optionalKey(Schema.NullOr(Schema.String)),
})
export type Head = typeof Head.Type

export type Batch = RowBatch | PackedBatch
export const isPacked = (batch: Batch): batch is PackedBatch => !ArrayBuffer.isView(batch)

/** What came after the checkpoint before. */
export interface Checkpoint {
  readonly head: Head
  readonly roots: Int32Array
  /** Those of a file are read on demand, and throw `IndexError`. */
  readonly batches: Iterable<Batch>
}

const CHECKPOINT_VERSION = 2
const FRAME_HEADER_BYTES = 32
const MAGIC = 0x504b4c48
const Kind = { head: 0, roots: 1, narrowBatch: 2, wideBatch: 3, end: 4, packedBatch: 5 } as const

/** The checksum covers the rest of the header and the padded data, and is seeded by the frame's position. */
const frameChecksum = (frame: Uint8Array, position: number): number => checksum(frame.subarray(16), position)

export const writeCheckpoint = Effect.fnUntraced(function* (
  path: string,
  { head, roots, batches }: Checkpoint,
): Effect.fn.Return<void, IndexError, Scope.Scope> {
  const draft = yield* (yield* Disk).draft(path, { durable: false })
  let position = 0
  // Later frames repeat the first one's checksum, so that no frame of another file can pass for one of this.
  let stamp = 0
  // Fresh memory for each frame would cost more than writing it.
  let buffer = new Uint8Array()
  const write = (kind: number, ...parts: ArrayBufferView[]): Effect.Effect<void, IndexError> => {
    const length = parts.reduce((total, part) => total + part.byteLength, 0)
    const size = FRAME_HEADER_BYTES + aligned(length)
    if (size > buffer.length) buffer = new Uint8Array(2 * size)
    const bytes = buffer.subarray(0, size)
    const header = new Uint32Array(buffer.buffer, 0, FRAME_HEADER_BYTES / 4)
    header.set([MAGIC, 0, 0, 0, CHECKPOINT_VERSION, kind, length, stamp])
    let at = FRAME_HEADER_BYTES
    for (const part of parts) {
      bytes.set(bytesOf(part), at)
      at += part.byteLength
    }
    bytes.fill(0, at)
    header[1] = frameChecksum(bytes, position)
    if (position === 0) stamp = header[1]
    position += size
    return draft.write({ position: position - size, bytes })
  }
  yield* write(Kind.head, Buffer.from(JSON.stringify(head)))
  yield* write(Kind.roots, roots)
  for (const batch of batches) {
    if (isPacked(batch)) {
      const { rows, ends, bytes } = batch
      yield* write(Kind.packedBatch, Int32Array.of(rows.length), rows, ends, bytes.subarray(0, bytesInChunk(batch)))
    } else yield* write(isWide(batch) ? Kind.wideBatch : Kind.narrowBatch, batch)
  }
  yield* write(Kind.end)
  yield* draft.commit(path)
}, Effect.scoped)

export const openCheckpoint = Effect.fnUntraced(function* (
  path: string,
): Effect.fn.Return<Checkpoint, IndexError, Scope.Scope> {
  const frames = framesOf(yield* (yield* Disk).open(path))
  const [first, second] = yield* catchThrown(IndexError, () => [frames.next().value, frames.next().value])
  const senseless = damagedIndex(path, "it is not a checkpoint")
  if (!(first instanceof Uint8Array && second instanceof Int32Array)) return yield* Effect.fail(senseless)
  const head = yield* Effect.mapError(decodeHead(Buffer.from(first).toString()), () => senseless)
  return { head, roots: second, batches: frames as Iterable<Batch> }
})

const decodeHead = Schema.decodeEffect(Schema.fromJsonString(Head))

/** Hands over a checkpoint's batches, and lets the event loop turn after each. */
export const forEachBatch = Effect.fnUntraced(function* <E>(
  { batches }: Checkpoint,
  visit: (batch: Batch) => Effect.Effect<void, E>,
): Effect.fn.Return<void, E | IndexError> {
  for (const iterator = batches[Symbol.iterator](); ; yield* Effect.yieldNow) {
    const next = yield* catchThrown(IndexError, () => iterator.next())
    if (next.done) return
    yield* visit(next.value)
  }
})

function packedBatchIn(frame: ArrayBuffer): PackedBatch {
  const [count] = new Int32Array(frame, FRAME_HEADER_BYTES, 1)
  const rows = new Int32Array(frame, FRAME_HEADER_BYTES + 4, count)
  const ends = new Uint32Array(frame, rows.byteOffset + 4 * count, count)
  return { rows, ends, bytes: new Uint8Array(frame, ends.byteOffset + 4 * count) }
}

function* framesOf({ name, size, read }: ByteSource): Generator<Uint8Array | Batch, undefined> {
  const header = new Uint32Array(FRAME_HEADER_BYTES / 4)
  for (let position = 0, ownStamp = 0; position + FRAME_HEADER_BYTES <= size; ) {
    read(bytesOf(header), position)
    const [magic, expected, , , version, kind, length, stamp] = header
    const end = position + FRAME_HEADER_BYTES + aligned(length)
    if (magic !== MAGIC || end > size) break
    const frame = new Uint8Array(end - position)
    read(frame, position)
    if (frameChecksum(frame, position) !== expected) break
    if (version > CHECKPOINT_VERSION) throw newerIndex(name, version, CHECKPOINT_VERSION)
    if (stamp !== ownStamp) break
    if (position === 0 && version > 1) ownStamp = expected
    if (kind === Kind.end) return
    const Type = kind === Kind.head ? Uint8Array : kind === Kind.wideBatch ? Float64Array : Int32Array
    yield kind === Kind.packedBatch
      ? packedBatchIn(frame.buffer)
      : new Type(frame.buffer, FRAME_HEADER_BYTES, length / Type.BYTES_PER_ELEMENT)
    position = end
  }
  throw damagedIndex(name, "it is torn")
}
