import { sharedArray } from "../../support/shared-array.ts"
import { type Arena, allocate, reserveArena } from "./arena.ts"
import { nextHeader, type RowBatch, RowBatchWriter } from "./row-batch.ts"

/**
 * The paper's global label table: committed labels, by ascending hub rank, read with no lock. Row `r` is the words
 * `bounds[2r]` up to `bounds[2r + 1]`. The core's rows lie back to back at the start, and the fringe's follow.
 */
export interface GlobalTable extends Arena {
  readonly bounds: Uint32Array
}

export function makeGlobalTable(rows: number, wide: boolean, capacity: number): GlobalTable {
  return { ...reserveArena(wide, capacity), bounds: sharedArray(Uint32Array, 2 * rows) }
}

/** A loop moves this many words in the time that it takes to call `copyWithin`. */
const SHORT_RUN = 48

/**
 * Slides the core's rows apart in place, so that row `r` has room for `incoming[r]` more entries after its end.
 * That streams through memory, and keeps the table free of slack. Returns the entries made room for.
 */
export function makeRoom(table: GlobalTable, incoming: Int32Array): number {
  const { bounds, entries } = table
  let total = 0
  for (let row = 0; row < incoming.length; row++) total += incoming[row]
  let runEnd = allocate(table, total)
  let shift = 2 * total
  for (let row = incoming.length - 1; row >= 0 && shift > 0; row--) {
    if (incoming[row] > 0) {
      // The rows after this one, up to the last that grew, move as one run.
      const end = bounds[2 * row + 1]
      if (runEnd - end > SHORT_RUN) entries.copyWithin(end + shift, end, runEnd)
      else for (let at = runEnd - 1; at >= end; at--) entries[at + shift] = entries[at]
      runEnd = end
      shift -= 2 * incoming[row]
    }
    bounds[2 * row] += shift
    bounds[2 * row + 1] += shift
  }
  return total
}

/** The entries of rows `from` up to `to` whose hub has at least this rank. Each batch overwrites the last. */
export function* batchesSince(table: GlobalTable, from: number, to: number, rank: number): Generator<RowBatch> {
  const { bounds, entries } = table
  const writer = new RowBatchWriter(entries instanceof Float64Array)
  for (let row = from; row < to; row++) {
    const end = bounds[2 * row + 1]
    let start = rank === 0 ? bounds[2 * row] : end
    while (start > bounds[2 * row] && entries[start - 2] >= rank) start -= 2
    writer.addAll(row, entries, start, end)
    if (writer.length >= 1 << 18) yield writer.lend()
  }
  if (writer.length > 0) yield writer.lend()
}

/** Puts back what `batchesSince` gave, in the same sequence. */
export function restoreBatches(table: GlobalTable, coreRows: number, batches: ReadonlyArray<RowBatch>): void {
  const incoming = new Int32Array(coreRows)
  for (const batch of batches) {
    for (let at = 0; at < batch.length; at = nextHeader(batch, at)) {
      if (batch[at] < coreRows) incoming[batch[at]] += batch[at + 1]
    }
  }
  makeRoom(table, incoming)
  const { bounds, entries } = table
  for (const batch of batches) {
    for (let at = 0; at < batch.length; at = nextHeader(batch, at)) {
      const row = batch[at]
      if (row >= coreRows) bounds.fill(allocate(table, batch[at + 1]), 2 * row, 2 * row + 2)
      entries.set(batch.subarray(at + 2, nextHeader(batch, at)), bounds[2 * row + 1])
      bounds[2 * row + 1] += 2 * batch[at + 1]
    }
  }
}
