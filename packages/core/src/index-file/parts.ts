// The parts of a labeling on disk: one index file, or shards that each hold whole rows or some hubs of a row.
import { ChunkWriter, keptChunk, type RowChunk, viewOf } from "../labels/compact-rows.ts"
import { Entries } from "../labels/entries.ts"
import { type Labels, labelsOfChunk } from "../labels/labels.ts"
import { type LayOutOptions, layOut } from "../labels/lay-out.ts"
import { type Digester, emptyTally } from "./digest.ts"
import type { LabelChunk } from "./index-encoder.ts"
import type { IndexData, IndexReader } from "./index-reader.ts"
import { CHUNK_BYTES, type StoredRows } from "./stored-rows.ts"

export type Parts = ReadonlyArray<IndexReader>

/** Appends the next row with each call. */
function cursorOver(rows: StoredRows): (into: Entries) => void {
  const chunks = rows.chunks()
  let ends: Uint32Array = new Uint32Array(0)
  let view: DataView
  let next = 0
  return (into) => {
    if (next === ends.length) {
      const chunk = chunks.next().value as RowChunk
      view = viewOf(chunk.bytes)
      ends = chunk.ends
      next = 0
    }
    rows.decode(view, next === 0 ? 0 : ends[next - 1], ends[next++], into)
  }
}

function unionOf<A>(readers: ReadonlyArray<(into: Entries, row: A) => void>): (row: A) => Entries {
  const [whole, part] = [new Entries(), new Entries()]
  return (row) => {
    readers[0](whole.clear(), row)
    for (let at = 1; at < readers.length; at++) {
      readers[at](part.clear(), row)
      whole.merge(part)
    }
    return whole
  }
}

/** Gives the next row of the parts' union with each call, in the same `Entries`. */
export const rowCursor = (parts: Parts): (() => Entries) => unionOf<void>(parts.map(({ rows }) => cursorOver(rows)))

/** Gives any row of the parts' union, in the same `Entries`. */
export const rowFinder = (parts: Parts): ((row: number) => Entries) =>
  unionOf(parts.map((part) => (into: Entries, row: number) => void part.rows.read(row, into)))

/** The union of the parts as compact rows, with their tally if there is a `digester`. Each chunk lasts until the next. */
export function* mergeParts(parts: Parts, digester?: Digester): Generator<LabelChunk> {
  const { count } = parts[0].rows
  const nextRow = rowCursor(parts)
  const writer = new ChunkWriter()
  for (let row = 0; row < count; ) {
    for (; row < count && writer.size < CHUNK_BYTES; row++) {
      const entries = nextRow()
      digester?.add(row, entries)
      writer.add(entries)
    }
    yield { ...writer.take(), tally: digester?.take() ?? emptyTally() }
  }
}

/** Loads a labeling, with pauses in which a caller can let other work run. */
export function* load(parts: Parts, options?: LayOutOptions): Generator<void, IndexData> {
  const [{ rows, metadata, shared }] = parts
  const asStored = parts.length === 1 && rows.compact
  // Rows are gone over twice, and merging them twice would cost more than keeping them.
  const merged: RowChunk[] = []
  for (const chunk of asStored ? [] : mergeParts(parts)) if (merged.push(keptChunk(chunk)) % 8 === 0) yield
  const chunks = (): Iterable<RowChunk> => (asStored ? rows.chunks() : merged)
  const source = { sides: rows.sides, vertices: metadata.info.vertices, chunks }
  return { ...parts[0].base(), labels: yield* layOut(source, { shared, ...options }) }
}

/** Runs a computation with pauses to its end. */
export function atOnce<A>(steps: Iterator<void, A>): A {
  for (;;) {
    const step = steps.next()
    if (step.done) return step.value
  }
}

/**
 * Reads some rows, and only their pages. They are the labels of the vertices 0, 1, 2… of a small symmetric labeling,
 * which lasts until the next call.
 */
export function rowGatherer(parts: Parts): (rows: Int32Array) => Labels {
  const writer = new ChunkWriter()
  const union = rowFinder(parts)
  const asStored = parts.length === 1 && parts[0].rows.compact
  return (rows) => {
    // A read that failed may have left some.
    writer.take()
    for (const row of rows) {
      if (asStored) writer.addEncoded(parts[0].rows.bytesOf(row))
      else writer.add(union(row))
    }
    return labelsOfChunk(writer.take())
  }
}
