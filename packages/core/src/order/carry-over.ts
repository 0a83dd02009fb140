import type { Graph } from "../graph/graph.ts"
import { idResolver } from "../graph/id-resolver.ts"
import { idOf, type VertexIds } from "../graph/vertex-ids.ts"
import { sharedArray } from "../support/shared-array.ts"
import { degrees, orderByScore } from "./by-score.ts"

/** The order of another graph: `order[rank]` is a vertex of `ids`. */
export interface EarlierOrder {
  readonly ids: VertexIds
  readonly order: Int32Array
}

export interface CarriedOrder {
  readonly order: Int32Array
  /** Vertices that both graphs have, that only the new one has, and that only the earlier one had. */
  readonly kept: number
  readonly added: number
  readonly dropped: number
}

/**
 * An order for `graph` in which the vertices that stayed keep their sequence. A new vertex ranks below as many of them
 * as have at least its degree. Ranking it last would be simpler, but all paths through a new junction would then need
 * other hubs, which can square the size of the labeling.
 */
export function carryOverOrder(earlier: EarlierOrder, graph: Graph): CarriedOrder {
  const resolve = idResolver(graph.ids)
  const stayed = earlier.order.map((vertex) => resolve(idOf(earlier.ids, vertex))).filter((vertex) => vertex >= 0)
  const order = sharedArray(Int32Array, graph.vertexCount)
  const counts = {
    kept: stayed.length,
    added: order.length - stayed.length,
    dropped: earlier.order.length - stayed.length,
  }
  if (counts.added === 0) {
    order.set(stayed)
    return { order, ...counts }
  }

  const isKept = new Uint8Array(order.length)
  for (const vertex of stayed) isKept[vertex] = 1
  // Half a degree breaks ties in favour of the vertices that stayed, whose places they then fill in their own sequence.
  const byDegree = orderByScore(degrees(graph).map((degree, vertex) => degree + isKept[vertex] / 2))
  for (let rank = 0, next = 0; rank < order.length; rank++) {
    order[rank] = isKept[byDegree[rank]] === 1 ? stayed[next++] : byDegree[rank]
  }
  return { order, ...counts }
}
