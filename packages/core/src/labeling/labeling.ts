import type { VertexIds } from "../graph/vertex-ids.ts"
import type { Hierarchy } from "./peel/hierarchy.ts"
import type { Ranking } from "./ranking.ts"
import { USED } from "./table/arena.ts"
import type { GlobalTable } from "./table/global-table.ts"
import type { LocalTable } from "./table/local-table.ts"
import { type PackedTable, packedSums } from "./table/packed-table.ts"

/** One node's labeling under construction: everything that its threads share. */
export interface Labeling {
  readonly ids: VertexIds
  readonly hierarchy: Hierarchy
  readonly ranking: Ranking
  readonly global: GlobalTable
  readonly local: LocalTable
  readonly packed: PackedTable
}

/** The labels that a node has room taken for, packed or not. */
export function heldLabels({ global, packed }: Labeling): number {
  const { entries, labels } = packedSums(packed)
  return global.counters[USED] - entries + labels
}

/** Out-labels are checked against in-labels and the reverse. With one side, it is its own opposite. */
export const opposite = (sides: number, side: number): number => side ^ (sides - 1)
