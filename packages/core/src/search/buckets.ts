import { Entries } from "../labels/entries.ts"
import { inRow } from "../labels/labels.ts"
import { type RowReader, type Rows, readRows } from "../labels/row-reader.ts"
import { NARROW_LIMIT, privateWords, type Words } from "../support/shared-array.ts"

/** The most targets in one tile of a matrix. A row of them stays in the first-level cache. */
export const TILE_TARGETS = 1024

/** The in-labels of a list of targets, turned inside out: for each hub, the targets that it reaches. Plain data. */
export interface Buckets {
  /** The bucket of `hubs[i]` is at `starts[i]` up to `starts[i + 1]`. */
  readonly hubs: Int32Array
  readonly starts: Int32Array
  /** Places in the list of targets. */
  readonly positions: Int32Array
  readonly distances: Words
  readonly farthest: number
}

const scratch = new Entries()

/**
 * Each bucket is in the order of the list, and the hubs are `ascending` only if asked. `byHub` is scratch space: a zero
 * for each rank, and left that way.
 */
export function fillBuckets(reader: RowReader, targets: Int32Array, byHub: Int32Array, ascending: boolean): Buckets {
  const rows = targets.map((target) => inRow(reader.labels.sides, target))
  const tileAt = (first: number): Rows => readRows(reader, rows.subarray(first, first + TILE_TARGETS), scratch)
  const seen: number[] = []
  let farthest = 0
  let tile: Rows | undefined
  for (let first = 0; first < rows.length; first += TILE_TARGETS) {
    tile = tileAt(first)
    farthest = Math.max(farthest, countHubs(tile.entries, byHub, seen))
  }
  const hubs = new Int32Array(seen)
  if (ascending) hubs.sort()
  const starts = new Int32Array(hubs.length + 1)
  for (let bucket = 0; bucket < hubs.length; bucket++) {
    starts[bucket + 1] = starts[bucket] + byHub[hubs[bucket]]
    if (starts[bucket + 1] < 0) throw new RangeError("The targets have over 2^31 labels. Prepare fewer at a time.")
    byHub[hubs[bucket]] = starts[bucket]
  }
  const positions = new Int32Array(starts[hubs.length])
  const buckets = {
    hubs,
    starts,
    positions,
    distances: privateWords(farthest >= NARROW_LIMIT, positions.length),
    farthest,
  }
  for (let first = 0; first < rows.length; first += TILE_TARGETS) {
    // A long list is read twice, rather than held in the plain.
    deal(rows.length > TILE_TARGETS ? tileAt(first) : (tile as Rows), first, byHub, buckets)
  }
  for (let bucket = 0; bucket < hubs.length; bucket++) byHub[hubs[bucket]] = 0
  return buckets
}

/** Returns the greatest distance. */
function countHubs({ hubs, distances, length }: Entries, counts: Int32Array, seen: number[]): number {
  let farthest = 0
  for (let at = 0; at < length; at++) {
    if (counts[hubs[at]]++ === 0) seen.push(hubs[at])
    if (distances[at] > farthest) farthest = distances[at]
  }
  return farthest
}

function deal({ entries, starts }: Rows, firstPosition: number, nextPlace: Int32Array, buckets: Buckets): void {
  const { hubs, distances } = entries
  for (let row = 0; row + 1 < starts.length; row++) {
    for (let at = starts[row], end = starts[row + 1]; at < end; at++) {
      const place = nextPlace[hubs[at]]++
      buckets.positions[place] = firstPosition + row
      buckets.distances[place] = distances[at]
    }
  }
}
