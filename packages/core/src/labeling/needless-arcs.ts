// Arcs of the core that no tree needs. Nodes search a share of the rows each, and all drop what any of them found.
import { type Claims, forEachSlice, type Hand, isDealt } from "../support/claims.ts"
import type { Hierarchy } from "./peel/hierarchy.ts"

/** Rows are dealt in runs of this many, which are often close in the graph. */
const RUN_BITS = 3

/** The arcs that `search` finds in the rows that this thread claims. */
export function findArcs(rows: Claims, hand: Hand, search: (row: number, found: number[]) => void): Int32Array {
  const found: number[] = []
  forEachSlice(rows, (first, end) => {
    for (let row = first; row < end; row++) if (isDealt(hand, row >> RUN_BITS)) search(row, found)
  })
  return Int32Array.from(found)
}

/** Closes up the core's arcs over those that were found. Returns how many stay. */
export function dropArcs({ core: { bounds, heads, weights } }: Hierarchy, found: ReadonlyArray<Int32Array>): number {
  for (const arcs of found) for (let at = 0; at < arcs.length; at++) heads[arcs[at]] = -1
  let kept = 0
  for (let row = 0; row < bounds.length; row += 2) {
    const start = bounds[row]
    bounds[row] = kept
    for (let arc = start, end = bounds[row + 1]; arc < end; arc++) {
      const head = heads[arc]
      heads[kept] = head
      weights[kept] = weights[arc]
      kept += 1 + (head >> 31)
    }
    bounds[row + 1] = kept
  }
  return kept
}
