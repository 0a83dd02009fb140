import { addTallies, Digester, type Tally } from "../index-file/digest.ts"
import type { LabelChunk } from "../index-file/index-encoder.ts"
import { SimdEncoder } from "../index-file/simd-encoder.ts"
import { ChunkWriter, mostRowBytes, SLACK_BYTES } from "../labels/compact-rows.ts"
import { Entries } from "../labels/entries.ts"
import { countWork } from "../support/work.ts"
import type { Labeling } from "./labeling.ts"
import { copyPairs, type Holding, type Labeled, ownEnd, ownStart } from "./own-rows.ts"
import { addPacked, type PackedBatch, PackedRows } from "./table/packed-table.ts"

export interface PackPlan {
  /** The row after each chunk. */
  readonly ends: ReadonlyArray<number>
  /** The most that a chunk may take. */
  readonly maxBytes: number
}

const CHUNK_BYTES = 2 << 20

export function planChunks(labeled: Labeled): PackPlan {
  const { lengths } = labeled.labeling.packed
  const ends: number[] = []
  let maxBytes = 0
  for (let row = 0, bytes = 0; row < lengths.length; row++) {
    bytes += lengths[row] || mostRowBytes((ownEnd(labeled, row) - ownStart(labeled, row)) / 2)
    if (bytes < CHUNK_BYTES && row < lengths.length - 1) continue
    ends.push(row + 1)
    maxBytes = Math.max(maxBytes, bytes + SLACK_BYTES)
    bytes = 0
  }
  return { ends, maxBytes }
}

/** Encodes rows of the global table as the index stores them, and tallies them for the digest. */
export class Packer {
  private readonly labeling: Labeling
  private readonly packed: PackedRows
  readonly digester: Digester
  private readonly simd: SimdEncoder | undefined
  private readonly entries = new Entries()
  private readonly writer = new ChunkWriter()
  private readonly rows: number[] = []

  constructor(labeling: Labeling, inSimd: boolean) {
    const { ids, hierarchy, ranking, packed, global } = labeling
    this.labeling = labeling
    this.packed = new PackedRows(packed, global)
    this.digester = new Digester(ids, hierarchy.sides, (rank) => hierarchy.vertexAt[ranking.slotAt[rank]])
    this.simd = inSimd ? SimdEncoder.of(this.digester) : undefined
  }

  /** Takes the words `start` up to `end` for a row of the index. */
  add(row: number, start: number, end: number): void {
    this.encode(row, start, end, this.writer)
    this.rows.push(row)
  }

  /** Moves the rows that were added into the packed table. Throws `TableFull`. */
  store(): void {
    this.packed.store({ ...this.writer.take(), rows: Int32Array.from(this.rows) })
    addPacked(this.labeling.packed, this.takeTally())
    this.rows.length = 0
  }

  /** This node's part of the rows `first` up to `end`, in `target`. Its tally leaves out those of the packed table. */
  chunk(holding: Holding, first: number, end: number, target: Uint8Array): LabelChunk {
    const labeled = { labeling: this.labeling, holding }
    const { lengths } = this.labeling.packed
    const writer = new ChunkWriter(target)
    for (let row = first; row < end; row++) {
      if (lengths[row] > 0) this.packed.copy(row, writer)
      else if (ownEnd(labeled, row) === 0) writer.addEmpty()
      else this.encode(row, ownStart(labeled, row), ownEnd(labeled, row), writer)
    }
    return { ...writer.take(), tally: this.takeTally() }
  }

  private encode(row: number, start: number, end: number, writer: ChunkWriter): void {
    const { entries } = this.labeling.global
    countWork((end - start) / 2)
    if (start === end) writer.addEmpty()
    else if (this.simd && end - start <= 2 * this.simd.rowLabels)
      this.simd.add(row, entries as Int32Array, start, end, writer)
    else {
      writer.add(copyPairs(entries, start, end, this.entries))
      this.digester.add(row, this.entries)
    }
  }

  private takeTally(): Tally {
    return this.simd ? addTallies(this.simd.take(), this.digester.take()) : this.digester.take()
  }
}

/** The packed rows of some slots, for a checkpoint. Each batch overwrites the last. */
export function* packedBatches({ hierarchy, packed, global }: Labeling, slots: Int32Array): Generator<PackedBatch> {
  const { sides, vertexAt } = hierarchy
  const source = new PackedRows(packed, global)
  const writer = new ChunkWriter()
  for (let at = 0; at < slots.length; ) {
    const rows: number[] = []
    for (; at < slots.length && writer.size < CHUNK_BYTES; at++) {
      for (let side = 0; side < sides; side++) {
        rows.push(vertexAt[slots[at]] * sides + side)
        source.copy(rows[rows.length - 1], writer)
      }
    }
    yield { ...writer.take(), rows: Int32Array.from(rows) }
  }
}
