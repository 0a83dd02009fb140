import type { Graph } from "../graph/graph.ts"
import { mix32 } from "../support/random.ts"
import { sharedArray } from "../support/shared-array.ts"

/** Highest score first. Ties go by a hash: in file order, a path or a grid would get labels of linear size. */
export function orderByScore(scores: Float64Array): Int32Array {
  // Native sorts are several times as fast as one with a comparator. The hash is above its vertex.
  const byHash = new BigInt64Array(scores.length)
  const words = new Int32Array(byHash.buffer)
  for (let vertex = 0; vertex < scores.length; vertex++) {
    words[2 * vertex] = vertex
    words[2 * vertex + 1] = mix32(vertex)
  }
  byHash.sort()
  const ascending = scores.slice().sort()
  const tiesSoFar = new Int32Array(scores.length + 1)
  const order = sharedArray(Int32Array, scores.length)
  for (let at = 0; at < words.length; at += 2) {
    const higher = countAbove(ascending, scores[words[at]])
    order[higher + tiesSoFar[higher]++] = words[at]
  }
  return order
}

function countAbove(ascending: Float64Array, score: number): number {
  let low = 0
  for (let high = ascending.length; low < high; ) {
    const middle = (low + high) >>> 1
    if (ascending[middle] > score) high = middle
    else low = middle + 1
  }
  return ascending.length - low
}

export function degrees({ vertexCount, offsets, heads }: Graph): Float64Array {
  const degree = new Float64Array(vertexCount)
  for (let vertex = 0; vertex < vertexCount; vertex++) degree[vertex] = offsets[vertex + 1] - offsets[vertex]
  for (let arc = 0; arc < heads.length; arc++) degree[heads[arc]]++
  return degree
}
