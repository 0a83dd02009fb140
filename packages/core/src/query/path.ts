import type { Arcs } from "../graph/graph.ts"
import type { IndexData } from "../index/index-reader.ts"
import { inRow, type Labels, outRow, rowEnd, rowStart } from "../lookup/labels.ts"
import { findHub } from "./find-hub.ts"
import { walk } from "./walk.ts"

/** A shortest path with both its ends, and its length in stored units. No vertices and `Infinity` when there is none. */
export interface Route {
  readonly distance: number
  readonly vertices: Int32Array
}

export const noRoute = (): Route => ({ distance: Infinity, vertices: new Int32Array(0) })

/**
 * Walks from both ends to their best hub, with one label look-up for each neighbour. Every label has a neighbour whose
 * label of that hub is one arc shorter: by the definition if it is canonical, and as its parent in paraPLL's tree.
 * So only the labels of that one hub are needed. `reverse` holds the graph's arcs by head.
 */
export function shortestPath({ graph, order, labels }: IndexData, reverse: Arcs, from: number, to: number): Route {
  if (from === to) return { distance: 0, vertices: Int32Array.of(from) }
  const { entries, sides } = labels
  let distance = Infinity
  let hub = -1
  const row = outRow(sides, from)
  for (let at = rowStart(labels, row), end = rowEnd(labels, row); at < end; at += 2) {
    const sum = entries[at + 1] + hubDistance(labels, inRow(sides, to), entries[at])
    if (sum < distance) [distance, hub] = [sum, entries[at]]
  }
  if (hub < 0) return noRoute()
  const toHub = (arcs: Arcs, start: number, rowOf: typeof outRow): number[] =>
    walk(arcs, start, order[hub], (vertex) => hubDistance(labels, rowOf(sides, vertex), hub)).next().value as number[]
  const head = toHub(graph, from, outRow)
  const tail = toHub(reverse, to, inRow)
  // The halves may cross on a zero-weight cycle. Joining them where they first meet cuts it out.
  const inTail = new Set(tail)
  const meeting = head.findIndex((vertex) => inTail.has(vertex))
  const rest = tail.slice(0, tail.indexOf(head[meeting]) + 1).reverse()
  return { distance, vertices: Int32Array.from(head.slice(0, meeting).concat(rest)) }
}

function hubDistance(labels: Labels, row: number, hub: number): number {
  const at = findHub(labels.entries, rowStart(labels, row), rowStart(labels, row + 1), 2, hub)
  return at < 0 ? Infinity : labels.entries[at + 1]
}
