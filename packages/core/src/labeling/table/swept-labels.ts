import type { Words } from "../../support/shared-array.ts"
import { countWork } from "../../support/work.ts"
import type { Labeling } from "../labeling.ts"
import { type Arena, allocate } from "./arena.ts"
import type { RowBatchWriter } from "./row-batch.ts"

/**
 * The labels of some levels of one sweep, in the local table's arena. They need no cleaning, so they wait there in two
 * bytes each, by vertex, and go into no row before the commit. A label's code holds its vertex's place in a group of 64,
 * its tree in seven bits, and its level in three.
 */
export interface SweptLabels {
  /** The rank of each tree's root, ascending. */
  readonly hubs: Int32Array
  readonly side: number
  readonly firstLevel: number
  /** Each group's first code, and the end of the last. */
  readonly starts: Uint32Array
  readonly codes: Uint16Array
}

export const GROUP_VERTICES = 64

/** Throws `TableFull`. */
export function roomForSwept(arena: Arena, groups: number, labels: number): Pick<SweptLabels, "starts" | "codes"> {
  const { buffer, BYTES_PER_ELEMENT } = arena.entries
  const startBytes = 4 * (groups + 1)
  const first = BYTES_PER_ELEMENT * allocate(arena, Math.ceil((startBytes + 2 * labels) / (2 * BYTES_PER_ELEMENT)))
  return {
    starts: new Uint32Array(buffer, first, groups + 1),
    codes: new Uint16Array(buffer, first + startBytes, labels),
  }
}

/** Adds the labels of the rows `first` up to `end` to the local table's counts, and writes out those of the top hubs. */
export function countSwept(
  { hierarchy, local: { kept } }: Labeling,
  { hubs, side, firstLevel, starts, codes }: SweptLabels,
  first: number,
  end: number,
  topHubs: number,
  outbox: RowBatchWriter,
): void {
  const { sides, core } = hierarchy
  const groupRows = GROUP_VERTICES * sides
  const sharesAny = hubs[0] < topHubs
  for (let group = Math.floor(first / groupRows); group * groupRows < end; group++) {
    const firstRow = group * groupRows + side
    for (let at = starts[group], last = starts[group + 1]; at < last; at++) {
      const code = codes[at]
      const row = firstRow + (code >> 10) * sides
      if (row < first || row >= end) continue
      kept[row]++
      if (sharesAny && hubs[(code >> 3) & 127] < topHubs)
        outbox.add(row, hubs[(code >> 3) & 127], core.weights[0] * (firstLevel + (code & 7)))
    }
  }
}

/** Moves them into the room that `makeRoom` left in the global table. That is quick if sweeps come in the order of their hubs. */
export function commitSwept(
  { hierarchy, global: { bounds, entries } }: Labeling,
  { hubs, side, firstLevel, starts, codes }: SweptLabels,
  first: number,
  end: number,
): void {
  const { sides } = hierarchy
  const groupRows = GROUP_VERTICES * sides
  const weight = hierarchy.core.weights[0]
  for (let group = Math.floor(first / groupRows); group * groupRows < end; group++) {
    const firstRow = group * groupRows + side
    for (let at = starts[group], last = starts[group + 1]; at < last; ) {
      const place = codes[at] >> 10
      const row = firstRow + place * sides
      if (row < first || row >= end) {
        at++
        continue
      }
      const start = bounds[2 * row + 1]
      let to = start
      for (; at < last && codes[at] >> 10 === place; at++) {
        const code = codes[at]
        entries[to++] = hubs[(code >> 3) & 127]
        entries[to++] = weight * (firstLevel + (code & 7))
      }
      bounds[2 * row + 1] = to
      if (start > bounds[2 * row] && entries[start - 2] > entries[start]) sortIn(entries, bounds[2 * row], start, to)
    }
  }
  countWork(starts[Math.ceil(end / groupRows)] - starts[Math.floor(first / groupRows)])
}

/** Moves the pairs from `start` on to their places by hub, in a row that is sorted up to there. */
function sortIn(entries: Words, rowStart: number, start: number, end: number): void {
  for (let at = start; at < end; at += 2) {
    const hub = entries[at]
    const distance = entries[at + 1]
    let to = at
    for (; to > rowStart && entries[to - 2] > hub; to -= 2) {
      entries[to] = entries[to - 2]
      entries[to + 1] = entries[to - 1]
    }
    entries[to] = hub
    entries[to + 1] = distance
  }
}
