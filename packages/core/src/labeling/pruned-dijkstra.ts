import { countWork } from "../support/work.ts"
import { opposite } from "./labeling.ts"
import { MARKED, type SearchSpace } from "./search-space.ts"
import { appendLocal } from "./table/local-table.ts"

/**
 * The paper's Algorithm 1, pruned Dijkstra with rank queries: grows the root's tree along the arcs of one side, and
 * adds its labels to the local table. Without `rankQueries` it is paraPLL's. Returns the number of labels.
 *
 * Both queries are asked before a vertex enters the queue rather than after, so only vertices that get a label enter.
 * One that no hub covers at some distance is covered at no shorter one, and is not asked about again.
 */
export function prunedDijkstra(space: SearchSpace, root: number, side: number, rankQueries: boolean): number {
  const { labeling, queue, distances, states, reached, rootLabel } = space
  const { sides, core } = labeling.hierarchy
  const { bounds, heads, weights } = core
  const { rankOf } = labeling.ranking
  const { unreached } = rootLabel
  const hub = rankOf[root]
  const higherHubs = rankQueries ? hub : 0
  const labelSide = opposite(sides, side)
  let labels = 0
  rootLabel.loadGlobal(root * sides + side, hub)
  rootLabel.loadLocal(root * sides + side, hub)
  space.start(root)
  if (rootLabel.coversAny(root * sides + labelSide, 0)) queue.pop()
  while (queue.size > 0) {
    const key = queue.minKey
    const vertex = queue.pop()
    const distance = distances[vertex]
    if (key > distance) continue
    appendLocal(labeling.local, vertex * sides + labelSide, hub, distance)
    labels++
    const row = vertex * sides + side
    countWork(bounds[2 * row + 1] - bounds[2 * row])
    for (let arc = bounds[2 * row], end = bounds[2 * row + 1]; arc < end; arc++) {
      const head = heads[arc]
      if (weights[arc] >= distances[head] - distance) continue
      if (distances[head] === unreached) {
        if (rankOf[head] < higherHubs) continue
        reached[space.reachedCount++] = head
      }
      distances[head] = distance + weights[arc]
      if (states[head] === MARKED && rootLabel.coversAny(head * sides + labelSide, distances[head])) continue
      states[head] = 0
      queue.push(distances[head], head)
    }
  }
  space.explored += space.reachedCount
  space.reset()
  return labels
}
