// PLaNTed labels need no cleaning, so they enter no row before the commit. They wait in the local table's arena, and
// travel, as a batch of trees: a hub, a count, and then a row and a distance for each label.
import { sharedArray } from "../../support/shared-array.ts"
import { countWork } from "../../support/work.ts"
import type { Labeling } from "../labeling.ts"
import type { NewLabels } from "../verdicts.ts"
import { type Arena, allocate, USED } from "./arena.ts"
import { nextHeader, type RowBatch } from "./row-batch.ts"

export interface PlantedTrees {
  readonly batch: RowBatch
  /** Of the trees that this node keeps, by ascending hub. */
  readonly headers: Uint32Array
}

/** The first word of room for a tree's labels. Throws `TableFull`. */
export function openTree(arena: Arena, hub: number, labels: number): number {
  const header = allocate(arena, 1 + labels)
  arena.entries[header] = hub
  arena.entries[header + 1] = labels
  return header + 2
}

/** All trees of a superstep that only PLaNTed. */
export const treesIn = ({ entries, counters }: Arena): RowBatch => entries.subarray(0, 2 * counters[USED])

/** A node keeps its own trees, and the others' of common hubs. */
export function keptTrees({ batch, ownStart, ownEnd }: Omit<NewLabels, "verdicts">, commonHubs: number): PlantedTrees {
  const found: number[] = []
  for (let header = 0; header < batch.length; header = nextHeader(batch, header)) {
    if (batch[header] < commonHubs || (header >= ownStart && header < ownEnd)) found.push(header, batch[header])
  }
  // With the hub above the header, one native sort does.
  const words = Uint32Array.from(found)
  new BigUint64Array(words.buffer).sort()
  const headers = sharedArray(Uint32Array, words.length / 2)
  for (let tree = 0; tree < headers.length; tree++) headers[tree] = words[2 * tree]
  return { batch, headers }
}

/** Sets the local table's counts for the rows `first` up to `end`. */
export function countPlanted({ local: { kept } }: Labeling, trees: PlantedTrees, first: number, end: number): void {
  kept.fill(0, first, end)
  for (let tree = 0; tree < trees.headers.length; tree++) countTree(kept, trees.batch, trees.headers[tree], first, end)
}

function countTree(kept: Int32Array, batch: RowBatch, header: number, first: number, end: number): void {
  for (let at = header + 2, last = nextHeader(batch, header); at < last; at += 2) {
    const row = batch[at] | 0
    if ((row - first) >>> 0 < end - first) kept[row]++
  }
}

/** Moves their labels into the room that `makeRoom` left in the global table. */
export function commitPlanted(labeling: Labeling, { batch, headers }: PlantedTrees, first: number, end: number): void {
  let labels = 0
  for (let tree = 0; tree < headers.length; tree++) labels += commitTree(labeling, batch, headers[tree], first, end)
  countWork(labels)
}

function commitTree({ global }: Labeling, batch: RowBatch, header: number, first: number, end: number): number {
  const { bounds, entries } = global
  const hub = batch[header]
  let labels = 0
  for (let at = header + 2, last = nextHeader(batch, header); at < last; at += 2) {
    const row = batch[at] | 0
    if ((row - first) >>> 0 >= end - first) continue
    const to = bounds[2 * row + 1]
    entries[to] = hub
    entries[to + 1] = batch[at + 1]
    bounds[2 * row + 1] = to + 2
    labels++
  }
  return labels
}
