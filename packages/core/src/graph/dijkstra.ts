import { MinHeap } from "../support/min-heap.ts"
import type { Arcs } from "./graph.ts"

/** The distance from `source` to every vertex in stored units, `Infinity` where there is no path. */
export function dijkstra({ offsets, heads, weights }: Arcs, source: number): Float64Array {
  const distances = new Float64Array(offsets.length - 1).fill(Infinity)
  const queue = new MinHeap()
  distances[source] = 0
  queue.push(0, source)
  while (queue.size > 0) {
    const distance = queue.minKey
    const vertex = queue.pop()
    if (distance > distances[vertex]) continue
    for (let arc = offsets[vertex]; arc < offsets[vertex + 1]; arc++) {
      const reached = distance + weights[arc]
      if (reached < distances[heads[arc]]) {
        distances[heads[arc]] = reached
        queue.push(reached, heads[arc])
      }
    }
  }
  return distances
}
