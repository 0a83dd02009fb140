import { countWork } from "../support/work.ts"
import { degreeOf } from "./peel/arc-rows.ts"
import type { SearchSpace } from "./search-space.ts"

/**
 * Finds arcs of a core row that a path of lighter arcs matches or beats, by a short Dijkstra search. All of them may go
 * at once: by induction on weight no distance changes, and the labeling depends on nothing else. It relaxes up to
 * `effort` arcs for each of the row's.
 */
export function findDetours(space: SearchSpace, row: number, effort: number, found: number[]): void {
  const { queue, distances, states, reached } = space
  const { sides, core } = space.labeling.hierarchy
  const { bounds, heads, weights } = core
  const { unreached } = space.rootLabel
  const side = row % sides
  const start = bounds[2 * row]
  const end = bounds[2 * row + 1]
  if (end - start < 2) return
  let heaviest = 0
  for (let arc = start; arc < end; arc++) {
    if (weights[arc] === 0) continue
    heaviest = Math.max(heaviest, weights[arc])
    distances[heads[arc]] = weights[arc]
    reached[space.reachedCount++] = heads[arc]
    queue.push(weights[arc], heads[arc])
  }
  let left = effort * (end - start)
  while (left > 0 && queue.size > 0 && queue.minKey < heaviest) {
    const key = queue.minKey
    const vertex = queue.pop()
    const via = vertex * sides + side
    if (key > distances[vertex] || degreeOf(core, via) > left) continue
    left -= degreeOf(core, via)
    for (let arc = bounds[2 * via], last = bounds[2 * via + 1]; arc < last; arc++) {
      const head = heads[arc]
      const weight = weights[arc]
      if (weight > heaviest - key || weight > distances[head] - key || weight === 0) continue
      states[head] = 0
      if (distances[head] === key + weight) continue
      if (distances[head] === unreached) reached[space.reachedCount++] = head
      distances[head] = key + weight
      queue.push(key + weight, head)
    }
  }
  for (let arc = start; arc < end; arc++) if (states[heads[arc]] === 0 && weights[arc] > 0) found.push(arc)
  countWork((effort + 1) * (end - start) - left)
  space.reset()
}
