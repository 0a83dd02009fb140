import type { Tally } from "../../index-file/digest.ts"
import { bytesInChunk, type ChunkWriter, decodeRow, type RowChunk } from "../../labels/compact-rows.ts"
import type { Entries } from "../../labels/entries.ts"
import { sharedArray } from "../../support/shared-array.ts"
import { type Arena, allocate } from "./arena.ts"

/**
 * The finished rows of the fringe, as the index stores them, in a third of the memory. They lie in the global table's
 * arena, and go by the index's row numbers, `vertex * sides + side`.
 */
export interface PackedTable {
  /** In bytes. A row that this node does not hold has the length 0. */
  readonly starts: Float64Array
  readonly lengths: Uint32Array
  readonly sums: BigInt64Array
}

/** Rows that need not be consecutive, with their numbers. */
export interface PackedBatch extends RowChunk {
  readonly rows: Int32Array
}

export interface PackedSums extends Tally {
  readonly rows: number
  /** The room that they take in the arena. */
  readonly entries: number
}

const SUMS = ["labels", "low", "high", "rows", "entries"] as const
/** A view ends at 4 GiB on Node 20, so the arena is seen through windows that overlap by this much. */
const WINDOW_BYTES = 2 ** 30
/** Decoding reads four bytes at a time. */
const OVERREAD_BYTES = 3

export const makePackedTable = (rows: number): PackedTable => ({
  starts: sharedArray(Float64Array, rows),
  lengths: sharedArray(Uint32Array, rows),
  sums: sharedArray(BigInt64Array, SUMS.length),
})

export function addPacked({ sums }: PackedTable, more: Partial<PackedSums>): void {
  for (const [at, name] of SUMS.entries()) Atomics.add(sums, at, BigInt(more[name] ?? 0))
}

export function packedSums({ sums }: PackedTable): PackedSums {
  const [labels, , , rows, entries] = Array.from(sums, Number)
  return { labels, low: Number(BigInt.asIntN(32, sums[1])), high: Number(BigInt.asIntN(32, sums[2])), rows, entries }
}

/** One thread's way into the packed table. */
export class PackedRows {
  private readonly table: PackedTable
  private readonly arena: Arena
  private readonly views: DataView[] = []

  constructor(table: PackedTable, arena: Arena) {
    this.table = table
    this.arena = arena
    const { buffer } = arena.entries
    for (let start = 0; start < buffer.byteLength; start += WINDOW_BYTES) {
      this.views.push(new DataView(buffer, start, Math.min(2 * WINDOW_BYTES, buffer.byteLength - start)))
    }
  }

  /** Throws `TableFull`. */
  store(batch: PackedBatch): void {
    const { rows, ends, bytes } = batch
    const { starts, lengths } = this.table
    const { buffer, BYTES_PER_ELEMENT } = this.arena.entries
    const size = bytesInChunk(batch)
    const entries = Math.ceil((size + OVERREAD_BYTES) / (2 * BYTES_PER_ELEMENT))
    const start = allocate(this.arena, entries) * BYTES_PER_ELEMENT
    new Uint8Array(buffer, start, size).set(bytes.subarray(0, size))
    for (let at = 0, from = 0; at < rows.length; from = ends[at++]) {
      starts[rows[at]] = start + from
      lengths[rows[at]] = ends[at] - from
    }
    addPacked(this.table, { rows: rows.length, entries })
  }

  copy(row: number, writer: ChunkWriter): void {
    const window = Math.floor(this.table.starts[row] / WINDOW_BYTES)
    const start = this.table.starts[row] - window * WINDOW_BYTES
    writer.addFrom(this.views[window], start, this.table.lengths[row])
  }

  decode(row: number, into: Entries): void {
    const window = Math.floor(this.table.starts[row] / WINDOW_BYTES)
    decodeRow(this.views[window], this.table.starts[row] - window * WINDOW_BYTES, into)
  }
}
