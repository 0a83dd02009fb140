import { type DigestKeys, emptyTally, tallyRow } from "../index/digest.ts"
import type { LabelChunk } from "../index/index-encoder.ts"
import { BLOCK_WORDS, padBlock } from "../lookup/labels.ts"
import { isWide, NARROW_LIMIT, type Words } from "../support/shared-array.ts"
import { type Labeling, ownsHub } from "./labeling.ts"

/** Whether some label's distance needs more than 32 bits. The bound that sized the table is often far too high. */
export function needsWideIndex({ global: { bounds, entries } }: Labeling): boolean {
  if (!isWide(entries)) return false
  for (let row = 0; 2 * row < bounds.length; row++) {
    for (let at = bounds[2 * row]; at < bounds[2 * row + 1]; at += 2) if (entries[at + 1] >= NARROW_LIMIT) return true
  }
  return false
}

export interface PackPlan {
  /** The vertex after each chunk. */
  readonly ends: ReadonlyArray<number>
  /** The words that the largest chunk may take. */
  readonly maxWords: number
}

const CHUNK_WORDS = 1 << 19

export function planChunks({ global: { bounds }, hierarchy: { sides, slotOf } }: Labeling): PackPlan {
  const ends: number[] = []
  let maxWords = 0
  for (let vertex = 0, words = 0; vertex < slotOf.length; vertex++) {
    for (let row = slotOf[vertex] * sides, last = row + sides; row < last; row++) {
      words += bounds[2 * row + 1] - bounds[2 * row] + BLOCK_WORDS
    }
    if (words < CHUNK_WORDS && vertex < slotOf.length - 1) continue
    ends.push(vertex + 1)
    maxWords = Math.max(maxWords, words)
    words = 0
  }
  return { ends, maxWords }
}

/** Lays out this node's own labels of the vertices `first` up to `last` in `target`, as the index stores them. */
export function packChunk(
  labeling: Labeling,
  keys: DigestKeys,
  first: number,
  last: number,
  target: Words,
): LabelChunk {
  const { sides, slotOf } = labeling.hierarchy
  const { bounds, entries } = labeling.global
  const blockCounts = new Uint32Array((last - first) * sides)
  const tally = emptyTally()
  const sharedBelow = labeling.nodes > 1 ? labeling.commonHubs : 0
  let end = 0
  for (let row = first * sides; row < last * sides; row++) {
    const source = slotOf[Math.floor(row / sides)] * sides + (row % sides)
    const start = end
    for (let at = bounds[2 * source], sourceEnd = bounds[2 * source + 1]; at < sourceEnd; at += 2) {
      if (entries[at] < sharedBelow && !ownsHub(labeling, entries[at])) continue
      target[end++] = entries[at]
      target[end++] = entries[at + 1]
    }
    tallyRow(tally, keys, sides, row, target, start, end)
    end = padBlock(target, end)
    blockCounts[row - first * sides] = (end - start) / BLOCK_WORDS
  }
  return { entries: target.subarray(0, end), blockCounts, tally }
}
