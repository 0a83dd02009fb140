import { isWide, sharedArray, sharedWords, type Words } from "../../support/shared-array.ts"
import { nextHeader, type RowBatch, RowBatchWriter } from "../table/row-batch.ts"

/** Rows that can be rewritten: the arcs of row `r` are at `bounds[2r]` up to `bounds[2r + 1]`. */
export interface ArcRows {
  readonly bounds: Int32Array
  readonly heads: Int32Array
  readonly weights: Words
}

/** Rows that can grow. One that outgrows its place moves to the end. */
export interface ArcStore extends ArcRows {
  /** How many arcs fit in each row's place. */
  readonly capacities: Int32Array
  readonly usedArcs: Int32Array
}

export const MAX_STORED_ARCS = 2 ** 31 - 1
/** A row that moves gets this many times the room that it needs. */
const ROW_GROWTH = 1.5

export const degreeOf = ({ bounds }: ArcRows, row: number): number => bounds[2 * row + 1] - bounds[2 * row]

/** Makes room for `more` arcs, even if every row moves. Undefined when that would pass the limit of 32-bit offsets. */
export function withRoomFor<Store extends ArcStore>(store: Store, more: number): Store | undefined {
  const used = store.usedArcs[0]
  const needed = used + Math.ceil(ROW_GROWTH * (used + more))
  if (needed <= store.heads.length) return store
  if (needed > MAX_STORED_ARCS) return undefined
  const heads = sharedArray(Int32Array, Math.min(MAX_STORED_ARCS, 2 * needed))
  const weights = sharedWords(isWide(store.weights), heads.length)
  heads.set(store.heads.subarray(0, used))
  weights.set(store.weights.subarray(0, used))
  return { ...store, heads, weights }
}

/** Gives a row `count` arcs, which the caller then writes. Returns the first. */
export function resizeRow({ bounds, capacities, usedArcs }: ArcStore, row: number, count: number): number {
  if (count > capacities[row]) {
    capacities[row] = Math.floor(ROW_GROWTH * count)
    bounds[2 * row] = Atomics.add(usedArcs, 0, capacities[row])
  }
  bounds[2 * row + 1] = bounds[2 * row] + count
  return bounds[2 * row]
}

/** All rows of some vertices, for another node. */
export function arcBatchOf({ bounds, heads, weights }: ArcRows, sides: number, vertices: ArrayLike<number>): RowBatch {
  const writer = new RowBatchWriter(isWide(weights))
  for (let at = 0; at < vertices.length; at++) {
    for (let row = vertices[at] * sides, last = row + sides; row < last; row++) {
      writer.open(row, 0)
      for (let arc = bounds[2 * row]; arc < bounds[2 * row + 1]; arc++) writer.add(row, heads[arc], weights[arc])
    }
  }
  return writer.lend()
}

/** The store must have room for half of the batch's length. */
export function storeArcBatch(store: ArcStore, batch: RowBatch): void {
  const { heads, weights } = store
  for (let header = 0, end = 0; header < batch.length; header = end) {
    end = nextHeader(batch, header)
    for (let at = header + 2, arc = resizeRow(store, batch[header], batch[header + 1]); at < end; at += 2, arc++) {
      heads[arc] = batch[at]
      weights[arc] = batch[at + 1]
    }
  }
}
