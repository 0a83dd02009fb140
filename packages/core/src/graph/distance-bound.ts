import { NARROW_LIMIT } from "../support/shared-array.ts"
import { dijkstra } from "./dijkstra.ts"
import { type Arcs, reverseArcs } from "./graph.ts"

/**
 * A number that no finite distance and no weight exceeds. A shortest path leaves each vertex at most once, which gives
 * a bound in one pass. Only when that is too large for 32 bits is a tighter one worth two searches.
 */
export function distanceBound(arcs: Arcs): number {
  let sum = 0
  for (let vertex = 0; vertex + 1 < arcs.offsets.length; vertex++) sum += heaviestArc(arcs, vertex)
  return sum < NARROW_LIMIT ? sum : Math.min(sum, boundThroughPivot(arcs))
}

function heaviestArc({ offsets, weights }: Arcs, vertex: number): number {
  let heaviest = 0
  for (let arc = offsets[vertex]; arc < offsets[vertex + 1]; arc++) if (weights[arc] > heaviest) heaviest = weights[arc]
  return heaviest
}

/**
 * A shortest path crosses the pivot's strongly connected component in one stretch, no longer than the way through the
 * pivot. It leaves the component by one arc, and each vertex outside by one arc.
 */
function boundThroughPivot(arcs: Arcs): number {
  const reversed = reverseArcs(arcs)
  const pivot = busiestVertex(arcs.offsets, reversed.offsets)
  const from = dijkstra(arcs, pivot)
  const to = dijkstra(reversed, pivot)
  let farthestFrom = 0
  let farthestTo = 0
  let heaviestInside = 0
  let outside = 0
  for (let vertex = 0; vertex < from.length; vertex++) {
    if (from[vertex] === Infinity || to[vertex] === Infinity) {
      outside += heaviestArc(arcs, vertex)
    } else {
      farthestFrom = Math.max(farthestFrom, from[vertex])
      farthestTo = Math.max(farthestTo, to[vertex])
      heaviestInside = Math.max(heaviestInside, heaviestArc(arcs, vertex))
    }
  }
  return farthestTo + farthestFrom + heaviestInside + outside
}

/** The vertex with the most ways through it, which most likely lies in the largest component. */
function busiestVertex(leaving: Int32Array, entering: Int32Array): number {
  let busiest = 0
  let most = 0
  for (let vertex = 0; vertex + 1 < leaving.length; vertex++) {
    const ways = (leaving[vertex + 1] - leaving[vertex]) * (entering[vertex + 1] - entering[vertex])
    if (ways > most) {
      busiest = vertex
      most = ways
    }
  }
  return busiest
}
