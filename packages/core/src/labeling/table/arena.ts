import { sharedArray, sharedWords, type Words } from "../../support/shared-array.ts"

/**
 * Label entries (hub, distance) in address space that is reserved once and backed by memory only when touched, so a
 * table grows under the threads that read it and never moves.
 */
export interface Arena {
  readonly entries: Words
  /** Entries in use, and entries granted. */
  readonly counters: Uint32Array
}

export const USED = 0
export const GRANTED = 1

/** A typed array ends at 2^32 elements on Node 20, and word offsets are stored in 32 bits. */
export const MAX_TABLE_ENTRIES = 2 ** 31 - 1

/** A table needs more entries than it was granted. */
export class TableFull extends Error {}

export function reserveArena(wide: boolean, wanted: number): Arena {
  for (let capacity = Math.min(wanted, MAX_TABLE_ENTRIES); ; capacity = Math.floor(capacity / 2)) {
    try {
      return { entries: reservedWords(wide, 2 * capacity), counters: sharedArray(Uint32Array, 2) }
    } catch (error) {
      // A system that does not overcommit may grant less.
      if (!(error instanceof RangeError) || capacity === 0) throw error
    }
  }
}

/**
 * Linux counts plain memory against a process that forks, touched or not, so two tables would keep an application from
 * starting any program. It does not count a growable buffer, which older runtimes have only in small sizes.
 */
function reservedWords(wide: boolean, length: number): Words {
  const bytes = length * (wide ? 8 : 4)
  try {
    const buffer = new SharedArrayBuffer(bytes, { maxByteLength: bytes })
    return wide ? new Float64Array(buffer, 0, length) : new Int32Array(buffer, 0, length)
  } catch {
    return sharedWords(wide, length)
  }
}

/** The first word of room for `count` entries. Throws `TableFull`. */
export function allocate({ counters }: Arena, count: number): number {
  const first = Atomics.add(counters, USED, count)
  if (first + count > counters[GRANTED]) throw new TableFull()
  return 2 * first
}
