import { appendLocal } from "../table/local-table.ts"
import { opposite } from "./labeling.ts"
import type { SearchSpace } from "./search-space.ts"

/**
 * The paper's Algorithm 1, pruned Dijkstra with rank queries: grows the root's tree along the arcs of one side, and
 * adds its labels to the local table. Without `rankQueries` it is paraPLL's. Returns the number of labels.
 */
export function prunedDijkstra(space: SearchSpace, root: number, side: number, rankQueries: boolean): number {
  const { labeling, queue, distances, reached, rootLabel } = space
  const { sides, core } = labeling.hierarchy
  const { offsets, heads, weights } = core
  const { rankOf } = labeling.ranking
  const { unreached } = rootLabel
  const hub = rankOf[root]
  const outranksBelow = rankQueries ? hub : 0
  const labelSide = opposite(sides, side)
  let labels = 0
  rootLabel.loadGlobal(root * sides + side, hub)
  rootLabel.loadLocal(root * sides + side, hub)
  space.start(root)
  while (queue.size > 0) {
    const key = queue.minKey
    const vertex = queue.pop()
    const distance = distances[vertex]
    if (key > distance) continue
    space.explored++
    const row = vertex * sides + labelSide
    if (rootLabel.coversGlobal(row, distance) || rootLabel.coversLocal(row, distance)) continue
    appendLocal(labeling.local, row, hub, distance)
    labels++
    for (let arc = offsets[vertex * sides + side], end = offsets[vertex * sides + side + 1]; arc < end; arc++) {
      const head = heads[arc]
      if (weights[arc] >= distances[head] - distance) continue
      if (distances[head] === unreached) {
        // The rank query, asked before a vertex enters the queue rather than after.
        if (rankOf[head] < outranksBelow) continue
        reached[space.reachedCount++] = head
      }
      distances[head] = distance + weights[arc]
      queue.push(distances[head], head)
    }
  }
  space.reset()
  return labels
}
