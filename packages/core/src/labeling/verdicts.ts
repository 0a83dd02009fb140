// DGLL's cleaning. A witness against a label is kept only by the witness's own node, so every node judges every other
// node's new labels, one bit a label, and the bits are combined by OR.
import { type Claims, forEachSlice } from "../support/claims.ts"
import { EVERY_HUB, GLOBAL, type HubDistances, LOCAL } from "./hub-distances.ts"
import type { Labeling } from "./labeling.ts"
import { appendLocal } from "./table/local-table.ts"
import { nextHeader, type RowBatch } from "./table/row-batch.ts"

/** The new labels of all nodes, end to end. */
export interface NewLabels {
  readonly batch: RowBatch
  /** The words of `batch` that came from this node. */
  readonly ownStart: number
  readonly ownEnd: number
  /** A set bit says that the pair at that position of `batch` is redundant. */
  readonly verdicts: Int32Array
}

const isStruck = ({ verdicts }: NewLabels, word: number): boolean => (verdicts[word >>> 6] & (1 << (word >>> 1))) !== 0

/** Visits the rows whose headers lie in the slices of `words` that this thread claims. */
export function forEachHeader(batch: RowBatch, words: Claims, visit: (header: number) => void): void {
  let header = words.from
  forEachSlice(words, (first, end) => {
    for (; header < end; header = nextHeader(batch, header)) if (header >= first) visit(header)
  })
}

export function judgeRow({ hierarchy }: Labeling, label: HubDistances, newLabels: NewLabels, header: number): void {
  if (header >= newLabels.ownStart && header < newLabels.ownEnd) return
  const { batch, verdicts } = newLabels
  const row = batch[header]
  const side = row % hierarchy.sides
  label.loadGlobal(row, EVERY_HUB)
  label.loadLocal(row, EVERY_HUB)
  for (let at = header + 2, end = nextHeader(batch, header); at < end; at += 2) {
    if (label.isRedundant(batch[at], batch[at + 1], side, GLOBAL | LOCAL)) {
      Atomics.or(verdicts, at >>> 6, 1 << (at >>> 1))
    }
  }
  label.clear()
}

/** Strikes this node's redundant labels from a row. */
export function strikeRow({ local }: Labeling, label: HubDistances, newLabels: NewLabels, header: number): void {
  const { batch } = newLabels
  const row = batch[header]
  // `label` serves as a set of the struck hubs.
  for (let at = header + 2, end = nextHeader(batch, header); at < end; at += 2) {
    if (!isStruck(newLabels, at)) continue
    label.hubs[label.count++] = batch[at]
    label.byHub[batch[at]] = 0
  }
  if (label.count === 0) return
  const start = local.rows[2 * row + 1]
  for (let at = start; at < start + local.rows[2 * row]; at += 2) {
    if (label.byHub[local.entries[at]] === 0) local.entries[at + 1] = label.unreached
  }
  local.kept[row] -= label.count
  label.clear()
}

/** Takes another node's standing labels of common hubs into the local table. */
export function adoptRow({ local }: Labeling, newLabels: NewLabels, commonHubs: number, header: number): void {
  if (header >= newLabels.ownStart && header < newLabels.ownEnd) return
  const { batch } = newLabels
  for (let at = header + 2, end = nextHeader(batch, header); at < end; at += 2) {
    if (batch[at] >= commonHubs || isStruck(newLabels, at)) continue
    appendLocal(local, batch[header], batch[at], batch[at + 1])
    Atomics.add(local.kept, batch[header], 1)
  }
}
