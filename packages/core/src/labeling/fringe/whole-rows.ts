// The core is split by hub, and deriving reads whole rows. So a node asks the others for their parts of those it needs.
import { Entries } from "../../labels/entries.ts"
import { isWide } from "../../support/shared-array.ts"
import type { Labeling } from "../labeling.ts"
import { copyPairs, pastHubs } from "../own-rows.ts"
import { allocate } from "../table/arena.ts"
import { nextHeader, type RowBatch, RowBatchWriter } from "../table/row-batch.ts"
import type { Footing } from "./region.ts"

/** This node's part of some slots' rows, but for the Common Label Table. */
export function partsOf({ hierarchy: { sides }, global }: Labeling, slots: Int32Array, commonHubs: number): RowBatch {
  const { bounds, entries } = global
  const writer = new RowBatchWriter(isWide(entries))
  for (const slot of slots) {
    for (let row = slot * sides; row < (slot + 1) * sides; row++) {
      const end = bounds[2 * row + 1]
      writer.addAll(row, entries, pastHubs(entries, bounds[2 * row], end, commonHubs), end)
    }
  }
  return writer.lend()
}

/** Joins the other nodes' parts of some slots' rows to this node's, and keeps them. Throws `TableFull`. */
export function keepWholeRows(
  { hierarchy: { sides }, global }: Labeling,
  { bounds, kept }: Footing,
  slots: Int32Array,
  parts: ReadonlyArray<RowBatch>,
): void {
  const { entries } = global
  const headers = parts.map(() => 0)
  const [whole, part] = [new Entries(), new Entries()]
  for (const slot of slots) {
    for (let row = slot * sides; row < (slot + 1) * sides; row++) {
      copyPairs(entries, global.bounds[2 * row], global.bounds[2 * row + 1], whole)
      for (let node = 0; node < parts.length; node++) {
        const header = headers[node]
        if (header === parts[node].length || parts[node][header] !== row) continue
        headers[node] = nextHeader(parts[node], header)
        whole.merge(copyPairs(parts[node], header + 2, headers[node], part))
      }
      let end = allocate(global, whole.length)
      bounds[2 * row] = end
      for (let at = 0; at < whole.length; at++) {
        entries[end++] = whole.hubs[at]
        entries[end++] = whole.distances[at]
      }
      bounds[2 * row + 1] = end
    }
    kept[slot] = 1
  }
}

/** The hubs in some whole rows whose own rows are still to come. The cleaning query reads those. */
export function missingHubs(
  { hierarchy: { sides }, ranking, global }: Labeling,
  footing: Footing,
  slots: Int32Array,
): Int32Array {
  const { bounds, kept } = footing
  const missing = new Set<number>()
  for (const slot of slots) {
    for (let row = slot * sides; row < (slot + 1) * sides; row++) {
      for (let at = bounds[2 * row]; at < bounds[2 * row + 1]; at += 2) {
        const hub = ranking.slotAt[global.entries[at]]
        if (kept[hub] === 0) missing.add(hub)
      }
    }
  }
  return Int32Array.from(missing)
}
