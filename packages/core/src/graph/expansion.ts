import type { Graph } from "./graph.ts"

/**
 * The share of all arcs that lie in the two fullest neighbouring levels of a breadth-first search from the vertex with
 * the most. It is near 1 where everything is close to everything, as in a social network, and near 0 on roads.
 * The search ends once the share cannot reach `least`.
 */
export function expansionOf({ vertexCount, offsets, heads }: Graph, least = 0): number {
  const queue = new Int32Array(vertexCount)
  const isReached = new Uint8Array(vertexCount)
  for (let vertex = 0; vertex < vertexCount; vertex++) {
    if (offsets[vertex + 1] - offsets[vertex] > offsets[queue[0] + 1] - offsets[queue[0]]) queue[0] = vertex
  }
  isReached[queue[0]] = 1
  let fullest = 0
  for (let at = 0, size = 1, before = 0, left = heads.length; at < size && before + left >= least * heads.length; ) {
    let arcs = 0
    for (const levelEnd = size; at < levelEnd; at++) {
      const end = offsets[queue[at] + 1]
      arcs += end - offsets[queue[at]]
      for (let arc = offsets[queue[at]]; arc < end; arc++) {
        if (isReached[heads[arc]] === 1) continue
        isReached[heads[arc]] = 1
        queue[size++] = heads[arc]
      }
    }
    fullest = Math.max(fullest, before + arcs)
    before = arcs
    left -= arcs
  }
  return fullest / heads.length
}
