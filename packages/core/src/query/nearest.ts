import { type Labels, outRow, rowEnd, rowStart } from "../lookup/labels.ts"
import type { Buckets } from "./buckets.ts"
import { findHub } from "./find-hub.ts"
import { type Closest, Shortlist } from "./shortlist.ts"

/** The `k` nearest targets from a vertex, none farther than `within` stored units. Either may be `Infinity`. */
export interface NearestQuery {
  readonly from: number
  readonly k: number
  readonly within: number
}

/** Puts each bucket in order of distance, then of position, in place. */
export function sortBuckets(buckets: Buckets): Buckets {
  const { starts, positions, distances } = buckets
  for (let bucket = 0; bucket + 1 < starts.length; bucket++) {
    const start = starts[bucket]
    if (starts[bucket + 1] - start < 2) continue
    const oldPositions = positions.slice(start, starts[bucket + 1])
    const oldDistances = distances.slice(start, starts[bucket + 1])
    const order = oldPositions.map((_, at) => at).sort((a, b) => oldDistances[a] - oldDistances[b] || a - b)
    for (let at = 0; at < order.length; at++) {
      positions[start + at] = oldPositions[order[at]]
      distances[start + at] = oldDistances[order[at]]
    }
  }
  return buckets
}

/** Reads at most `k` entries of each sorted bucket, so its time does not grow with the number of targets. */
export function nearestInBuckets(labels: Labels, buckets: Buckets, { from, k, within }: NearestQuery): Closest {
  const { hubs, starts, positions, distances } = buckets
  const { entries } = labels
  const shortlist = new Shortlist(k, within)
  const row = outRow(labels.sides, from)
  // The least important hubs are the closest, and tighten the bound soonest.
  for (let at = rowEnd(labels, row) - 2, first = rowStart(labels, row); at >= first; at -= 2) {
    const bucket = findHub(hubs, 0, hubs.length, 1, entries[at])
    if (bucket < 0) continue
    const end = Math.min(starts[bucket + 1], starts[bucket] + k)
    let place = starts[bucket]
    while (place < end && shortlist.offer(positions[place], entries[at + 1] + distances[place])) place++
  }
  return shortlist.closest()
}
