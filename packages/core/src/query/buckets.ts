import { inRow, type Labels, rowEnd, rowStart } from "../lookup/labels.ts"
import { isWide, privateWords, type Words } from "../support/shared-array.ts"

/** The in-labels of a list of targets, turned inside out: for each hub, the targets that it reaches. Plain data. */
export interface Buckets {
  /** Ascending. The bucket of `hubs[i]` is at `starts[i]` up to `starts[i + 1]`. */
  readonly hubs: Int32Array
  readonly starts: Int32Array
  /** Places in the list of targets. */
  readonly positions: Int32Array
  readonly distances: Words
  readonly farthest: number
}

/** Each bucket is in the order of the list. `byHub` is scratch space: a zero for each rank, and left that way. */
export function fillBuckets(labels: Labels, targets: Int32Array, byHub: Int32Array): Buckets {
  const { entries, sides } = labels
  const seen: number[] = []
  for (let position = 0; position < targets.length; position++) {
    const row = inRow(sides, targets[position])
    for (let at = rowStart(labels, row), end = rowEnd(labels, row); at < end; at += 2) {
      if (byHub[entries[at]]++ === 0) seen.push(entries[at])
    }
  }
  const hubs = Int32Array.from(seen).sort()
  const starts = new Int32Array(hubs.length + 1)
  for (let bucket = 0; bucket < hubs.length; bucket++) {
    starts[bucket + 1] = starts[bucket] + byHub[hubs[bucket]]
    byHub[hubs[bucket]] = starts[bucket]
  }
  const positions = new Int32Array(starts[hubs.length])
  const distances = privateWords(isWide(entries), positions.length)
  let farthest = 0
  for (let position = 0; position < targets.length; position++) {
    const row = inRow(sides, targets[position])
    for (let at = rowStart(labels, row), end = rowEnd(labels, row); at < end; at += 2) {
      const place = byHub[entries[at]]++
      positions[place] = position
      distances[place] = entries[at + 1]
      if (entries[at + 1] > farthest) farthest = entries[at + 1]
    }
  }
  for (let bucket = 0; bucket < hubs.length; bucket++) byHub[hubs[bucket]] = 0
  return { hubs, starts, positions, distances, farthest }
}
