import { sharedArray } from "../support/shared-array.ts"
import { isLess } from "./decimal.ts"
import { BOTH_WAYS, type EdgeBuffer } from "./edge-buffer.ts"

/** The rows of a graph before its weights are scaled. */
export interface SortedArcs {
  readonly offsets: Int32Array
  readonly heads: Int32Array
  /** The edge that gives each arc its weight. */
  readonly edgeOf: Int32Array
  readonly loops: number
  readonly parallels: number
}

const INSERTION_SORT_LIMIT = 32

/** Sorts arcs by tail and head, drops loops and keeps the cheapest of parallel arcs. It may overwrite `edges.tails`. */
export function sortArcs(edges: EdgeBuffer, vertexCount: number): SortedArcs {
  const offsets = sharedArray(Int32Array, vertexCount + 1)
  if (isSorted(edges)) return takeSorted(edges, offsets)
  const loops = countRows(edges, offsets)
  // An arc is the pair (edge, head), which read as one little-endian 64-bit number sorts by head.
  const pairs = new Int32Array(2 * offsets[vertexCount])
  scatter(edges, offsets, pairs)
  sortRows(offsets, pairs)
  const parallels = dropParallels(edges, offsets, pairs)
  const heads = sharedArray(Int32Array, offsets[vertexCount])
  return { offsets, heads, edgeOf: unzip(pairs, heads), loops, parallels }
}

/** Whether the edges are already the graph's arcs in order, as in most files that a program wrote. */
function isSorted({ count, arcCount, tails, heads }: EdgeBuffer): boolean {
  if (arcCount !== count) return false
  for (let edge = 0; edge < count; edge++) {
    if (tails[edge] === heads[edge]) return false
    if (edge > 0 && (tails[edge] - tails[edge - 1] || heads[edge] - heads[edge - 1]) <= 0) return false
  }
  return true
}

/** Touching fresh memory is most of the cost, so `tails` is reused for `edgeOf`. */
function takeSorted(edges: EdgeBuffer, offsets: Int32Array): SortedArcs {
  const heads = sharedArray(Int32Array, edges.count)
  const edgeOf = edges.tails.subarray(0, edges.count)
  heads.set(edges.heads.subarray(0, edges.count))
  for (let edge = 0; edge < edgeOf.length; edge++) {
    offsets[edgeOf[edge] + 1]++
    edgeOf[edge] = edge
  }
  accumulate(offsets)
  return { offsets, heads, edgeOf, loops: 0, parallels: 0 }
}

/** Leaves the end of each row in `offsets`, and returns the number of loops. */
function countRows({ count, tails, heads, flags }: EdgeBuffer, offsets: Int32Array): number {
  let loops = 0
  for (let edge = 0; edge < count; edge++) {
    if (tails[edge] === heads[edge]) {
      loops++
      continue
    }
    offsets[tails[edge]]++
    if (flags[edge] & BOTH_WAYS) offsets[heads[edge]]++
  }
  accumulate(offsets)
  return loops
}

function accumulate(counts: Int32Array): void {
  for (let at = 1; at < counts.length; at++) counts[at] += counts[at - 1]
}

/** Fills rows from the back, which turns their ends into their starts and keeps a sorted file sorted. */
function scatter({ count, tails, heads, flags }: EdgeBuffer, offsets: Int32Array, pairs: Int32Array): void {
  for (let edge = count - 1; edge >= 0; edge--) {
    const tail = tails[edge]
    const head = heads[edge]
    if (tail === head) continue
    const forward = 2 * --offsets[tail]
    pairs[forward] = edge
    pairs[forward + 1] = head
    if (flags[edge] & BOTH_WAYS) {
      const backward = 2 * --offsets[head]
      pairs[backward] = edge
      pairs[backward + 1] = tail
    }
  }
}

function sortRows(offsets: Int32Array, pairs: Int32Array): void {
  const arcs = new BigUint64Array(pairs.buffer)
  for (let row = 0; row + 1 < offsets.length; row++) {
    const start = 2 * offsets[row]
    const end = 2 * offsets[row + 1]
    for (let at = start + 2; at < end; at += 2) {
      const head = pairs[at + 1]
      if (pairs[at - 1] <= head) continue
      if (end - start > 2 * INSERTION_SORT_LIMIT) {
        arcs.subarray(offsets[row], offsets[row + 1]).sort()
        break
      }
      const edge = pairs[at]
      let hole = at
      for (; hole > start && pairs[hole - 1] > head; hole -= 2) {
        pairs[hole] = pairs[hole - 2]
        pairs[hole + 1] = pairs[hole - 1]
      }
      pairs[hole] = edge
      pairs[hole + 1] = head
    }
  }
}

/** Closes up `pairs` and `offsets`. Returns the number dropped, in which two undirected twins count once. */
function dropParallels({ digits, exponents, flags }: EdgeBuffer, offsets: Int32Array, pairs: Int32Array): number {
  let dropped = 0
  let to = 0
  let at = 0
  for (let row = 0; row + 1 < offsets.length; row++) {
    let previous = -1
    for (const end = 2 * offsets[row + 1]; at < end; at += 2) {
      const edge = pairs[at]
      const head = pairs[at + 1]
      if (head !== previous) {
        pairs[to++] = edge
        pairs[to++] = head
        previous = head
        continue
      }
      const kept = pairs[to - 2]
      if (row < head || (flags[edge] & flags[kept] & BOTH_WAYS) === 0) dropped++
      if (isLess(digits[edge], exponents[edge], digits[kept], exponents[kept])) pairs[to - 2] = edge
    }
    offsets[row + 1] = to >> 1
  }
  return dropped
}

/** Moves the heads out and gathers the edges at the front of `pairs`. */
function unzip(pairs: Int32Array, heads: Int32Array): Int32Array {
  for (let arc = 0; arc < heads.length; arc++) {
    heads[arc] = pairs[2 * arc + 1]
    pairs[arc] = pairs[2 * arc]
  }
  return pairs.subarray(0, heads.length)
}
