import { unreachedIn } from "../support/shared-array.ts"
import { countWork } from "../support/work.ts"
import { EVERY_HUB, type HubDistances, LOCAL } from "./hub-distances.ts"
import type { Labeling } from "./labeling.ts"
import { localStart, localWords } from "./table/local-table.ts"
import type { RowBatchWriter } from "./table/row-batch.ts"

/**
 * Strikes out the redundant labels of one row of the local table, and returns how many stay. The local table alone is
 * enough, because the trees were pruned by all of the global one. Other threads may read the row meanwhile: the witness
 * against a label is always a canonical one, which nobody strikes.
 */
export function cleanRow({ local, hierarchy }: Labeling, label: HubDistances, row: number): number {
  const { entries } = local
  const start = localStart(local, row)
  const end = start + localWords(local, row)
  const side = row % hierarchy.sides
  let kept = (end - start) / 2
  if (kept < 2) return kept
  label.loadLocal(row, EVERY_HUB)
  for (let at = start; at < end; at += 2) {
    if (!label.isRedundant(entries[at], entries[at + 1], side, LOCAL)) continue
    entries[at + 1] = label.unreached
    kept--
  }
  label.clear()
  return kept
}

/** Writes out the labels of a local row that stand and whose hub is among the first `topHubs`. */
export function shareRow({ local }: Labeling, row: number, topHubs: number, outbox: RowBatchWriter): void {
  const { entries } = local
  const struck = unreachedIn(entries)
  const start = localStart(local, row)
  for (let at = start, end = start + localWords(local, row); at < end; at += 2) {
    if (entries[at] < topHubs && entries[at + 1] !== struck) outbox.add(row, entries[at], entries[at + 1])
  }
}

/** Moves rows from the local table into the room that `makeRoom` left in the global one, sorted by hub. */
export function commitRows({ local, global }: Labeling, first: number, last: number): void {
  const { bounds, entries } = global
  const from = local.entries
  const struck = unreachedIn(entries)
  for (let row = first; row < last; row++) {
    const committed = bounds[2 * row + 1]
    let end = committed
    for (let at = localStart(local, row), localEnd = at + localWords(local, row); at < localEnd; at += 2) {
      if (from[at + 1] === struck) continue
      if (end === committed || entries[end - 2] < from[at]) {
        entries[end++] = from[at]
        entries[end++] = from[at + 1]
        continue
      }
      // Roots are claimed by rank, so a row is a few ascending runs. This one is merged in from the back.
      const run = at
      while (at + 2 < localEnd && from[at + 2] > from[at] && from[at + 3] !== struck) at += 2
      let unmoved = end
      end += at + 2 - run
      for (let next = at, to = end - 2; next >= run; to -= 2) {
        if (unmoved > committed && entries[unmoved - 2] > from[next]) {
          unmoved -= 2
          entries[to] = entries[unmoved]
          entries[to + 1] = entries[unmoved + 1]
        } else {
          entries[to] = from[next]
          entries[to + 1] = from[next + 1]
          next -= 2
        }
      }
    }
    countWork((end - committed) / 2)
    bounds[2 * row + 1] = end
    local.rows[2 * row] = 0
  }
}
