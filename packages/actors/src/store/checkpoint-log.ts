// Checkpoint files. docs/index-format.md is the specification.
import { type FileHandle, mkdir, open, readdir, rm, rmdir } from "node:fs/promises"
import { join } from "node:path"
import {
  aligned,
  bytesOf,
  checksum,
  damagedIndex,
  type IndexError,
  isWide,
  newerIndex,
  type RowBatch,
} from "@hublabel/core"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { draftFile, removeAbandonedDrafts } from "./atomic-file.ts"
import { reading, writing } from "./file-error.ts"

/** How far a build has come. All nodes checkpoint at the same marks. */
export interface Mark {
  /** Roots that have a rank. */
  readonly ranked: number
  /** Roots whose trees are committed. */
  readonly rooted: number
  /** The slot after the last fringe vertex that has its label. */
  readonly derived: number
  /** Labels that this node holds. */
  readonly labels: number
}

/** One node's checkpoints of one labeling. Each holds only what came after the one before. */
export interface CheckpointLog {
  /** The marks of the checkpoints that are whole, up to the first that is missing or not. */
  readonly survey: Effect.Effect<Mark[], IndexError>
  readonly keepFirst: (count: number) => Effect.Effect<void, IndexError>
  readonly append: (mark: Mark, roots: Int32Array, batches: Iterable<RowBatch>) => Effect.Effect<void, IndexError>
  /** Hands over a checkpoint's labels, and returns the roots that it ranked. */
  readonly replay: <E>(
    sequence: number,
    restore: (batches: RowBatch[]) => Effect.Effect<void, E>,
  ) => Effect.Effect<Int32Array, E | IndexError>
}

const CHECKPOINT_VERSION = 1
const CHECKPOINT_FILE = /^([0-9a-f]{16})-(\d+)\.checkpoint$/
const FRAME_HEADER_BYTES = 32
const MAGIC = 0x504b4c48
const Kind = { mark: 0, roots: 1, narrowBatch: 2, wideBatch: 3, end: 4 } as const
/** Restoring slides the table once for each group of batches. */
const RESTORE_BYTES = 128 << 20

interface Frame {
  readonly kind: number
  readonly bytes: Uint8Array
}

/** `key` identifies the labeling. It costs a pass over the graph, so it is asked for only when there are files. */
export function checkpointLog(directory: string, key: () => string): CheckpointLog {
  let knownKey: string | undefined
  const nameOf = (sequence: number): string => {
    knownKey ??= key()
    return `${knownKey}-${sequence}.checkpoint`
  }
  let length = 0

  const survey = Effect.gen(function* () {
    const names = yield* listCheckpoints(directory)
    const marks: Mark[] = []
    while (names.length > 0 && names.includes(nameOf(marks.length))) {
      let mark: Mark | undefined
      const whole = yield* forEachFrame(join(directory, nameOf(marks.length)), ({ kind, bytes }) =>
        Effect.sync(() => {
          if (kind === Kind.mark) mark = JSON.parse(Buffer.from(bytes).toString())
        }),
      ).pipe(
        Effect.as(true),
        // Checkpoints are not synced to disk, so a power cut may tear one. The work is then done again.
        Effect.catchIf(
          (error) => error.reason === "damaged",
          () => Effect.succeed(false),
        ),
      )
      if (!whole || mark === undefined) break
      marks.push(mark)
    }
    return marks
  })

  const keepFirst = Effect.fnUntraced(function* (count: number): Effect.fn.Return<void, IndexError> {
    length = count
    for (const name of yield* listCheckpoints(directory)) {
      const sequence = Number(CHECKPOINT_FILE.exec(name)?.[2])
      if (sequence >= count && name === nameOf(sequence)) yield* writing(directory, () => rm(join(directory, name)))
    }
  })

  const append: CheckpointLog["append"] = Effect.fnUntraced(function* (mark, roots, batches) {
    yield* writing(directory, () => mkdir(directory, { recursive: true }))
    const path = join(directory, nameOf(length))
    const draft = yield* draftFile(path, { durable: false })
    let position = 0
    // Fresh memory for each frame would cost more than writing it.
    let buffer = new Uint8Array()
    const write = (kind: number, data: ArrayBufferView): Effect.Effect<void, IndexError> => {
      const size = FRAME_HEADER_BYTES + aligned(data.byteLength)
      if (size > buffer.length) buffer = new Uint8Array(2 * size)
      const bytes = encodeFrame({ kind, bytes: bytesOf(data) }, position, buffer.subarray(0, size))
      position += bytes.length
      return draft.write({ position: position - bytes.length, bytes })
    }
    yield* write(Kind.mark, Buffer.from(JSON.stringify(mark)))
    yield* write(Kind.roots, roots)
    for (const batch of batches) yield* write(isWide(batch) ? Kind.wideBatch : Kind.narrowBatch, batch)
    yield* write(Kind.end, new Uint8Array())
    yield* draft.commit(path)
    length++
  }, Effect.scoped)

  const replay: CheckpointLog["replay"] = Effect.fnUntraced(function* (sequence, restore) {
    let roots: Int32Array = new Int32Array()
    const group: RowBatch[] = []
    yield* forEachFrame(join(directory, nameOf(sequence)), ({ kind, bytes: { buffer, byteOffset, length: size } }) => {
      if (kind === Kind.roots) roots = new Int32Array(buffer, byteOffset, size / 4)
      if (kind === Kind.narrowBatch) group.push(new Int32Array(buffer, byteOffset, size / 4))
      if (kind === Kind.wideBatch) group.push(new Float64Array(buffer, byteOffset, size / 8))
      const full = group.reduce((total, batch) => total + batch.byteLength, 0) >= RESTORE_BYTES
      return full || kind === Kind.end ? restore(group.splice(0)) : Effect.void
    })
    return roots
  })

  return { survey, keepFirst, append, replay }
}

/** Removes every checkpoint of a directory, and the directory if nothing else is in it. */
export const clearCheckpoints = (directory: string): Effect.Effect<void> =>
  Effect.ignore(
    Effect.flatMap(listCheckpoints(directory), (names) =>
      writing(directory, async () => {
        await Promise.all(names.map((name) => rm(join(directory, name))))
        await removeAbandonedDrafts(directory)
        await rmdir(directory)
      }),
    ),
  )

const listCheckpoints = (directory: string): Effect.Effect<string[]> =>
  Effect.promise(async () => (await readdir(directory).catch(() => [])).filter((name) => CHECKPOINT_FILE.test(name)))

/** The checksum covers the rest of the header and the padded data, and is seeded by the frame's position. */
const frameChecksum = (frame: Uint8Array, position: number): number => checksum(frame.subarray(16), position)

function encodeFrame({ kind, bytes }: Frame, position: number, frame: Uint8Array): Uint8Array {
  const header = new Uint32Array(frame.buffer, 0, FRAME_HEADER_BYTES / 4)
  header.set([MAGIC, 0, 0, 0, CHECKPOINT_VERSION, kind, bytes.length])
  frame.set(bytes, FRAME_HEADER_BYTES)
  frame.fill(0, FRAME_HEADER_BYTES + bytes.length)
  header[1] = frameChecksum(frame, position)
  return frame
}

const forEachFrame = Effect.fnUntraced(function* <E>(
  path: string,
  visit: (frame: Frame) => Effect.Effect<void, E>,
): Effect.fn.Return<void, E | IndexError, Scope.Scope> {
  const handle = yield* Effect.acquireRelease(
    reading(path, () => open(path, "r")),
    (opened) => Effect.promise(() => opened.close()),
  )
  for (let position = 0; ; ) {
    const frame = yield* reading(path, () => readFrame(path, handle, position))
    yield* visit(frame)
    if (frame.kind === Kind.end) return
    position += FRAME_HEADER_BYTES + aligned(frame.bytes.length)
  }
}, Effect.scoped)

async function readFrame(path: string, handle: FileHandle, position: number): Promise<Frame> {
  const header = new Uint32Array(FRAME_HEADER_BYTES / 4)
  await handle.read(bytesOf(header), 0, FRAME_HEADER_BYTES, position)
  const [magic, expected, , , version, kind, length] = header
  const size = FRAME_HEADER_BYTES + aligned(length)
  if (magic !== MAGIC || position + size > (await handle.stat()).size) throw damagedIndex(path, "it is torn")
  const frame = new Uint8Array(size)
  await handle.read(frame, 0, size, position)
  if (frameChecksum(frame, position) !== expected) throw damagedIndex(path, "it fails its checksum")
  if (version > CHECKPOINT_VERSION) throw newerIndex(path, version, CHECKPOINT_VERSION)
  return { kind, bytes: frame.subarray(FRAME_HEADER_BYTES, FRAME_HEADER_BYTES + length) }
}
