import { Entries } from "../labels/entries.ts"
import { type Hand, isDealt } from "../support/claims.ts"
import type { Words } from "../support/shared-array.ts"
import type { Labeling } from "./labeling.ts"
import { PackedRows } from "./table/packed-table.ts"

/** Which labels of the global table go into a node's shard. All of its packed rows do. */
export interface Holding {
  /** The slots before this have their rows in the global table, split between the nodes by hub. */
  readonly labeled: number
  /** Every node has the labels of these top hubs. Of each slot, the node that it is dealt to writes them. */
  readonly commonHubs: number
  readonly hand: Hand
}

/** A labeling that is finished. */
export interface Labeled {
  readonly labeling: Labeling
  readonly holding: Holding
}

/** Reads a node's part of any row of the index. */
export class OwnRows {
  private readonly labeled: Labeled
  private readonly packed: PackedRows

  constructor(labeled: Labeled) {
    this.labeled = labeled
    this.packed = new PackedRows(labeled.labeling.packed, labeled.labeling.global)
  }

  read(row: number, into = new Entries()): Entries {
    const { packed, global } = this.labeled.labeling
    if (packed.lengths[row] > 0) this.packed.decode(row, into.clear())
    else copyPairs(global.entries, ownStart(this.labeled, row), ownEnd(this.labeled, row), into)
    return into
  }
}

/** The word after a row's labels in the global table, or 0 if it has none there. */
export function ownEnd({ labeling: { hierarchy, global }, holding }: Labeled, row: number): number {
  const { sides, slotOf } = hierarchy
  const slot = slotOf[row >> (sides - 1)]
  return slot < holding.labeled ? global.bounds[2 * (slot * sides + (row & (sides - 1))) + 1] : 0
}

/** The first word of those that this node writes. */
export function ownStart({ labeling: { hierarchy, global }, holding }: Labeled, row: number): number {
  const { sides, slotOf } = hierarchy
  const slot = slotOf[row >> (sides - 1)]
  if (slot >= holding.labeled) return 0
  const tableRow = slot * sides + (row & (sides - 1))
  const start = global.bounds[2 * tableRow]
  return isDealt(holding.hand, slot)
    ? start
    : pastHubs(global.entries, start, global.bounds[2 * tableRow + 1], holding.commonHubs)
}

/** The first word of a sorted row whose hub is not among the first `topHubs`. */
export function pastHubs(words: Words, start: number, end: number, topHubs: number): number {
  if (start === end || words[end - 2] < topHubs) return end
  let at = start
  while (words[at] < topHubs) at += 2
  return at
}

export function copyPairs(words: Words, start: number, end: number, into: Entries): Entries {
  into.clear().reserve((end - start) / 2)
  const { hubs, distances } = into
  let length = 0
  for (let at = start; at < end; at += 2) {
    hubs[length] = words[at]
    distances[length++] = words[at + 1]
  }
  into.length = length
  return into
}
