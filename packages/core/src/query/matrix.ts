import { type Labels, outRow, rowEnd, rowStart } from "../lookup/labels.ts"
import type { Words } from "../support/shared-array.ts"
import { type Buckets, fillBuckets } from "./buckets.ts"
import { denseRowFiller, TILE_TARGETS } from "./dense-hubs.ts"

/**
 * All distances from `sources` to `targets`, row by row. A source meets only the targets with which it shares a hub,
 * through that hub's bucket. `byHub` is scratch space, as for `fillBuckets`.
 */
export function distanceMatrix(
  labels: Labels,
  sources: Int32Array,
  targets: Int32Array,
  byHub: Int32Array,
  kernel: "simd" | "typescript" = "simd",
): Float64Array {
  const cells = new Float64Array(sources.length * targets.length)
  for (let first = 0; first < targets.length; first += TILE_TARGETS) {
    const tile = targets.subarray(first, first + TILE_TARGETS)
    const buckets = fillBuckets(labels, tile, byHub)
    const { hubs } = buckets
    for (let bucket = 0; bucket < hubs.length; bucket++) byHub[hubs[bucket]] = bucket + 1
    const fillDensely = kernel === "simd" ? denseRowFiller(buckets, tile.length, byHub) : undefined
    for (let source = 0; source < sources.length; source++) {
      const row = outRow(labels.sides, sources[source])
      const start = rowStart(labels, row)
      const end = rowEnd(labels, row)
      const cell = source * targets.length + first
      if (fillDensely?.(labels.entries, start, end, cells, cell)) continue
      scanBuckets(labels.entries.subarray(start, end), buckets, byHub, cells.subarray(cell, cell + tile.length))
    }
    for (let bucket = 0; bucket < hubs.length; bucket++) byHub[hubs[bucket]] = 0
  }
  return cells
}

function scanBuckets(label: Words, buckets: Buckets, bucketOf: Int32Array, row: Float64Array): void {
  const { starts, positions, distances } = buckets
  row.fill(Infinity)
  for (let at = 0; at < label.length; at += 2) {
    const bucket = bucketOf[label[at]] - 1
    if (bucket < 0) continue
    for (let place = starts[bucket]; place < starts[bucket + 1]; place++) {
      const sum = label[at + 1] + distances[place]
      if (sum < row[positions[place]]) row[positions[place]] = sum
    }
  }
}

/** The cells of a matrix as interleaved pairs, row by row. */
export function crossPairs(sources: Int32Array, targets: Int32Array): Int32Array {
  const pairs = new Int32Array(2 * sources.length * targets.length)
  for (let source = 0, at = 0; source < sources.length; source++) {
    for (let target = 0; target < targets.length; target++) {
      pairs[at++] = sources[source]
      pairs[at++] = targets[target]
    }
  }
  return pairs
}
