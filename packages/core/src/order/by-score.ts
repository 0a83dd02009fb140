import type { Graph } from "../graph/graph.ts"
import { mix32 } from "../support/random.ts"
import { sharedArray } from "../support/shared-array.ts"

/** Highest score first. Ties go by a hash: in file order, a path or a grid would get labels of linear size. */
export function orderByScore(scores: Float64Array): Int32Array {
  const order = sharedArray(Int32Array, scores.length)
  order.set(Array.from(scores.keys()).sort((a, b) => scores[b] - scores[a] || mix32(a) - mix32(b)))
  return order
}

export function degrees({ vertexCount, offsets, heads }: Graph): Float64Array {
  const degree = new Float64Array(vertexCount)
  for (let vertex = 0; vertex < vertexCount; vertex++) degree[vertex] = offsets[vertex + 1] - offsets[vertex]
  for (let arc = 0; arc < heads.length; arc++) degree[heads[arc]]++
  return degree
}
