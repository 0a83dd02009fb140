import { allocateLabels, BLOCK_ENTRIES, BLOCK_WORDS, type Labels, PADDING, rowEnd, rowStart } from "../lookup/labels.ts"
import { isWide, privateWords, type Words } from "../support/shared-array.ts"

/** The labels that one node serves: those of some vertices whose hub's rank is `hubResidue` modulo `hubModulus`. */
export interface Portion {
  readonly holds: (vertex: number) => boolean
  readonly hubModulus: number
  readonly hubResidue: number
}

/** What one shard has of a portion, for consecutive rows. Plain data. */
export interface Parcel {
  readonly firstRow: number
  /** Entries in each row. */
  readonly counts: Uint32Array
  /** Without padding. Empty in a parcel that only counts. */
  readonly entries: Words
}

/** `rows` are a shard's rows from `firstRow` on. */
export function cutParcel(
  rows: Labels,
  firstRow: number,
  portion: Portion,
  onlyCount: boolean,
  allocate = privateWords,
): Parcel {
  const { holds, hubModulus, hubResidue } = portion
  const counts = new Uint32Array(rows.blocks.length - 1)
  const entries = allocate(isWide(rows.entries), onlyCount ? 0 : rows.entries.length)
  let filled = 0
  for (let row = 0; row < counts.length; row++) {
    if (!holds(Math.floor((firstRow + row) / rows.sides))) continue
    for (let at = rowStart(rows, row), end = rowEnd(rows, row); at < end; at += 2) {
      if (hubModulus > 1 && rows.entries[at] % hubModulus !== hubResidue) continue
      counts[row]++
      if (onlyCount) continue
      entries[filled++] = rows.entries[at]
      entries[filled++] = rows.entries[at + 1]
    }
  }
  return { firstRow, counts, entries: entries.subarray(0, filled) }
}

/** Adds a parcel's counts to those of all rows. */
export function countParcel(totals: Uint32Array, { firstRow, counts }: Parcel): void {
  for (let row = 0; row < counts.length; row++) totals[firstRow + row] += counts[row]
}

/** Labels with room for `totals[row]` entries in each row, and nothing in them but padding. */
export function emptyLabels(sides: 1 | 2, totals: Uint32Array, wide: boolean): Labels {
  const blocksOf = (entries: number): number => Math.ceil(entries / BLOCK_ENTRIES)
  const blockCount = totals.reduce((sum, entries) => sum + blocksOf(entries), 0)
  const labels = allocateLabels(sides, totals.length / sides, blockCount, wide)
  for (let row = 0; row < totals.length; row++) labels.blocks[row + 1] = labels.blocks[row] + blocksOf(totals[row])
  labels.entries.fill(PADDING, 0, blockCount * BLOCK_WORDS)
  return labels
}

/** Merges a parcel into labels that have room for it. Parcels may come in any order. */
export function addParcel(labels: Labels, { firstRow, counts, entries: added }: Parcel): void {
  const { entries } = labels
  for (let row = 0, first = 0; row < counts.length; first += 2 * counts[row++]) {
    const start = rowStart(labels, firstRow + row)
    let old = rowEnd(labels, firstRow + row)
    let fresh = first + 2 * counts[row]
    for (let to = old + 2 * counts[row]; fresh > first; to -= 2) {
      const source = old > start && entries[old - 2] > added[fresh - 2] ? entries : added
      if (source === entries) old -= 2
      else fresh -= 2
      const from = source === entries ? old : fresh
      entries[to - 2] = source[from]
      entries[to - 1] = source[from + 1]
    }
  }
}
