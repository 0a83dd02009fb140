import { ChunkWriter, decodeRow, Entries, type IndexError, viewOf } from "@hublabel/core"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { isPacked, openCheckpoint, writeCheckpoint } from "../src/storage/checkpoint-file.ts"

/** Changes the first distance in a checkpoint and makes its checksums fit, as a faulty memory might. */
export const forgeDistance = Effect.fnUntraced(function* (
  path: string,
  error: number,
): Effect.fn.Return<void, IndexError, Scope.Scope> {
  const checkpoint = yield* openCheckpoint(path)
  const [first, ...rest] = checkpoint.batches
  if (!isPacked(first)) {
    first[3] += error
    return yield* writeCheckpoint(path, { ...checkpoint, batches: [first, ...rest] })
  }
  const writer = new ChunkWriter()
  for (let row = 0; row < first.rows.length; row++) {
    const entries = new Entries()
    decodeRow(viewOf(Uint8Array.of(...first.bytes, 0, 0, 0)), first.ends[row - 1] ?? 0, entries)
    if (row === 0) entries.distances[0] += error
    writer.add(entries)
  }
  yield* writeCheckpoint(path, { ...checkpoint, batches: [{ ...writer.take(), rows: first.rows }, ...rest] })
}, Effect.scoped)
