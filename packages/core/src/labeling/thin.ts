import type { HubDistances } from "./hub-distances.ts"
import { type Labeling, opposite } from "./labeling.ts"

/**
 * Finds each arc of a core row whose ends one of the first `topHubs` joins at no greater distance. That hub covers
 * every path along the arc, so a later tree that prunes by it gains no label there.
 */
export function thinRow(
  { hierarchy }: Labeling,
  label: HubDistances,
  row: number,
  topHubs: number,
  found: number[],
): void {
  const { sides } = hierarchy
  const { bounds, heads, weights } = hierarchy.core
  const start = bounds[2 * row]
  const end = bounds[2 * row + 1]
  if (start === end) return
  label.loadGlobal(row, topHubs)
  if (label.count === 0) return
  const headSide = opposite(sides, row % sides)
  for (let arc = start; arc < end; arc++) {
    if (label.coversTop(heads[arc] * sides + headSide, weights[arc], topHubs)) found.push(arc)
  }
  label.clear()
}
