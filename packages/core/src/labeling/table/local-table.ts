import { sharedArray } from "../../support/shared-array.ts"
import { type Arena, allocate, reserveArena } from "./arena.ts"

/**
 * The paper's local label table: the labels of one superstep, unsorted. Writers lock a row, and readers never wait:
 * a row that outgrows its place is copied, and the old copy stays valid until the superstep ends.
 */
export interface LocalTable extends Arena {
  /** For each row, twice its count plus a lock bit, then its first word. */
  readonly rows: Int32Array
  /** For each row, the entries that are not struck out. Set by cleaning. */
  readonly kept: Int32Array
}

const FIRST_CAPACITY = 4
/** So that a row's first word fits `rows`. */
const MAX_ENTRIES = 2 ** 30 - 1

export function makeLocalTable(rows: number, wide: boolean, capacity: number): LocalTable {
  return {
    ...reserveArena(wide, Math.min(capacity, MAX_ENTRIES)),
    rows: sharedArray(Int32Array, 2 * rows),
    kept: sharedArray(Int32Array, rows),
  }
}

/** The words in a row. While trees grow, call this before `localStart`: it orders the reads that follow. */
export function localWords({ rows }: LocalTable, row: number): number {
  return rows[2 * row] === 0 ? 0 : Atomics.load(rows, 2 * row) & ~1
}

export const localStart = ({ rows }: LocalTable, row: number): number => rows[2 * row + 1]

/** Throws `TableFull`. */
export function appendLocal(table: LocalTable, row: number, hub: number, distance: number): void {
  const { rows, entries } = table
  let words = Atomics.or(rows, 2 * row, 1)
  while (words & 1) words = Atomics.or(rows, 2 * row, 1)
  const isFull = words === 0 || words === roomFor(words)
  const at = (isFull ? moveRow(table, row, words, roomFor(words + 2)) : rows[2 * row + 1]) + words
  entries[at] = hub
  entries[at + 1] = distance
  Atomics.store(rows, 2 * row, words + 2)
}

/** A row's place is a power of two of words. */
const roomFor = (words: number): number => Math.max(2 * FIRST_CAPACITY, 1 << (32 - Math.clz32(words - 1)))

function moveRow(table: LocalTable, row: number, words: number, room: number): number {
  const { rows, entries } = table
  try {
    const start = allocate(table, room / 2)
    for (let at = 0, old = rows[2 * row + 1]; at < words; at++) entries[start + at] = entries[old + at]
    Atomics.store(rows, 2 * row + 1, start)
    return start
  } catch (error) {
    Atomics.store(rows, 2 * row, words)
    throw error
  }
}
