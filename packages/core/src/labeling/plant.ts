import { countWork } from "../support/work.ts"
import { opposite } from "./labeling.ts"
import { COVERED, MARKED, SETTLED, type SearchSpace } from "./search-space.ts"
import { appendLocal } from "./table/local-table.ts"
import { openTree } from "./table/planted-trees.ts"

/**
 * The search of the paper's Algorithm 3. One mark stands in for the ancestor: a vertex is marked when a shortest path
 * from the root passes one of the first `markingHubs`. It leaves the unmarked vertices with the state `SETTLED`.
 *
 * Unlike the printed algorithm, it relaxes the arcs of marked vertices: otherwise their marks would not spread, and
 * longer paths around them would pass for shortest. The table must hold every label of the first `pruningHubs`.
 */
export function plantSearch(
  space: SearchSpace,
  root: number,
  side: number,
  markingHubs: number,
  pruningHubs: number,
): void {
  const { labeling, queue, distances, states, reached, rootLabel } = space
  const { sides, core } = labeling.hierarchy
  const { bounds, heads, weights } = core
  const { rankOf } = labeling.ranking
  const { unreached } = rootLabel
  const labelSide = opposite(sides, side)
  rootLabel.loadGlobal(root * sides + side, pruningHubs)
  const prunes = rootLabel.count > 0
  space.start(root)
  if (prunes && rootLabel.coversTop(root * sides + labelSide, 0, pruningHubs)) return
  let unmarkedInQueue = 1
  let farthestUnmarked = 0
  // Early termination. Arcs of weight zero can still carry a mark to a vertex at the same distance.
  while (queue.size > 0 && (unmarkedInQueue > 0 || queue.minKey <= farthestUnmarked)) {
    const vertex = queue.pop()
    if (states[vertex] & SETTLED) continue
    const distance = distances[vertex]
    const mark = states[vertex]
    states[vertex] |= SETTLED
    space.explored++
    if (mark === 0) {
      unmarkedInQueue--
      farthestUnmarked = distance
    }
    const row = vertex * sides + side
    countWork(bounds[2 * row + 1] - bounds[2 * row])
    for (let arc = bounds[2 * row], end = bounds[2 * row + 1]; arc < end; arc++) {
      const head = heads[arc]
      const slack = distances[head] - distance
      if (weights[arc] < slack) {
        const isNew = distances[head] === unreached
        if (isNew) reached[space.reachedCount++] = head
        distances[head] = distance + weights[arc]
        const mayBeCovered = prunes && (isNew || (states[head] & COVERED) !== 0)
        if (
          mayBeCovered &&
          (rankOf[head] < pruningHubs || rootLabel.coversTop(head * sides + labelSide, distances[head], pruningHubs))
        ) {
          states[head] = MARKED | COVERED
          space.explored++
          continue
        }
        const state = rankOf[head] < markingHubs ? MARKED : mark
        unmarkedInQueue += (states[head] & MARKED) - state
        states[head] = state
        queue.push(distances[head], head)
      } else if (weights[arc] === slack && mark === MARKED && (states[head] & MARKED) === 0) {
        // The marked path wins a tie. A vertex that has left the queue returns, to pass the mark on.
        if (states[head] === SETTLED) queue.push(distances[head], head)
        else unmarkedInQueue--
        states[head] = MARKED
      }
    }
  }
}

/**
 * PLaNTs the root's tree: its labels are canonical with no cleaning. Returns their number. Among sweeps they go
 * `intoRows` of the local table, whose arena then holds more than trees.
 */
export function plantTree(
  space: SearchSpace,
  root: number,
  side: number,
  pruningHubs: number,
  intoRows: boolean,
): number {
  const { labeling, distances, states, reached } = space
  const { hierarchy, ranking, local } = labeling
  const hub = ranking.rankOf[root]
  plantSearch(space, root, side, hub, pruningHubs)
  let labels = 0
  for (let at = 0; at < space.reachedCount; at++) if (states[reached[at]] === SETTLED) labels++
  let to = intoRows ? 0 : openTree(local, hub, labels)
  for (let at = 0; at < space.reachedCount; at++) {
    const vertex = reached[at]
    if (states[vertex] !== SETTLED) continue
    const row = vertex * hierarchy.sides + opposite(hierarchy.sides, side)
    if (intoRows) appendLocal(local, row, hub, distances[vertex])
    else {
      local.entries[to++] = row
      local.entries[to++] = distances[vertex]
    }
  }
  space.reset()
  return labels
}
