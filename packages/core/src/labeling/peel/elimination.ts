import { type Arcs, type Graph, reverseArcs } from "../../graph/graph.ts"
import { mix32 } from "../../support/random.ts"
import { isWide, sharedArray, sharedWords, type Words } from "../../support/shared-array.ts"
import { type ArcStore, degreeOf, MAX_STORED_ARCS } from "./arc-rows.ts"

/**
 * A graph that is being peeled. Each round removes some vertices of low degree that rank below all their neighbours,
 * and joins those neighbours by shortcuts. Among the vertices that stay, that keeps every distance and the highest
 * vertex of every shortest path, hence their canonical labels. A peeled vertex keeps its arcs, all of which lead up.
 *
 * Row `v * sides` holds the arcs that leave `v`, and row `v * sides + sides - 1` those that enter it.
 */
export interface Elimination extends ArcStore {
  readonly sides: 1 | 2
  /** The vertices that this node has still to look at, at the front. */
  readonly remaining: Int32Array
  /** The round that peeled each vertex, or 0. */
  readonly peeledIn: Uint16Array
  /** Set for the neighbours of the vertices that this round peels. */
  readonly touched: Uint8Array
  /** A vertex is peeled only when its priority is below that of all its neighbours. */
  readonly priorities: Words
  /** Absent when an order dictates the priorities. */
  readonly below: Below | undefined
}

/** What has been peeled below each vertex. */
export interface Below {
  /** The longest chain. */
  readonly depths: Uint16Array
  /** By row, how many vertices: each splits itself and all below it evenly among its upward arcs. */
  readonly masses: Float32Array
}

/** Peeling a vertex adds up to in-degree × out-degree shortcuts, and deriving its label reads one label an arc. */
const MAX_FILL = 400
/** Where peeling also picks the order, it stops sooner: greedy cover ranks the dense part better. */
const MAX_FILL_UNORDERED = 81
const MAX_DEGREE = 128

/** The arcs of each side. */
export const directionsOf = (graph: Graph): Arcs[] => (graph.directed ? [graph, reverseArcs(graph)] : [graph])

/** No vertex is in yet. With no `order`, the peeling chooses the least important vertices itself. */
export function emptyElimination(graph: Graph, order: Int32Array | undefined): Elimination {
  const { vertexCount } = graph
  const sides = graph.directed ? 2 : 1
  // Pages that are never touched cost nothing.
  const capacity = Math.min(MAX_STORED_ARCS, 12 * sides * graph.heads.length)
  const priorities = sharedWords(order === undefined, vertexCount)
  if (order !== undefined) for (let rank = 0; rank < vertexCount; rank++) priorities[order[rank]] = ~rank
  return {
    sides,
    bounds: sharedArray(Int32Array, 2 * sides * vertexCount),
    heads: sharedArray(Int32Array, capacity),
    weights: sharedWords(isWide(graph.weights), capacity),
    capacities: sharedArray(Int32Array, sides * vertexCount),
    usedArcs: sharedArray(Int32Array, 1),
    remaining: sharedArray(Int32Array, vertexCount),
    peeledIn: sharedArray(Uint16Array, vertexCount),
    touched: sharedArray(Uint8Array, vertexCount),
    priorities,
    below: order
      ? undefined
      : { depths: sharedArray(Uint16Array, vertexCount), masses: sharedArray(Float32Array, sides * vertexCount) },
  }
}

/** Puts in the vertices `first` up to `end`, with their arcs. */
export function addVertices(state: Elimination, directions: ReadonlyArray<Arcs>, first: number, end: number): void {
  const { sides, bounds, capacities, usedArcs } = state
  for (let side = 0; side < sides; side++) {
    const { offsets, heads, weights } = directions[side]
    const shift = usedArcs[0] - offsets[first]
    for (let arc = offsets[first], last = offsets[end]; arc < last; arc++) {
      state.heads[arc + shift] = heads[arc]
      state.weights[arc + shift] = weights[arc]
    }
    for (let vertex = first, row = first * sides + side; vertex < end; vertex++, row += sides) {
      bounds[2 * row] = offsets[vertex] + shift
      bounds[2 * row + 1] = offsets[vertex + 1] + shift
      capacities[row] = offsets[vertex + 1] - offsets[vertex]
    }
    usedArcs[0] = offsets[end] + shift
  }
  if (state.below !== undefined) for (let vertex = first; vertex < end; vertex++) updatePriority(state, vertex)
}

/** With the whole graph in. */
export function startElimination(graph: Graph, order: Int32Array | undefined): Elimination {
  const state = emptyElimination(graph, order)
  addVertices(state, directionsOf(graph), 0, graph.vertexCount)
  listRemaining(state)
  return state
}

/** Lists all vertices that are not peeled, and returns their number. */
export function listRemaining({ remaining, peeledIn }: Elimination): number {
  let count = 0
  for (let vertex = 0; vertex < peeledIn.length; vertex++) if (peeledIn[vertex] === 0) remaining[count++] = vertex
  return count
}

export function isCheap(state: Elimination, vertex: number): boolean {
  const outDegree = degreeOf(state, vertex * state.sides)
  const inDegree = degreeOf(state, vertex * state.sides + state.sides - 1)
  const maxFill = state.below === undefined ? MAX_FILL : MAX_FILL_UNORDERED
  return outDegree * inDegree <= maxFill && outDegree + inDegree <= MAX_DEGREE
}

/** Low degree first, and evenly over the graph, with ties broken by a hash. */
export function updatePriority(state: Elimination, vertex: number): void {
  if (state.below === undefined) return
  const fill = degreeOf(state, vertex * state.sides) * degreeOf(state, vertex * state.sides + state.sides - 1)
  state.priorities[vertex] = isCheap(state, vertex)
    ? Math.round(4 * Math.sqrt(fill) + 4 * state.below.depths[vertex]) + (mix32(vertex) >>> 0) / 2 ** 32
    : Infinity
}

/** Drops the peeled from the first `count` of `remaining`, and returns how many stay. */
export function dropPeeled({ remaining, peeledIn }: Elimination, count: number): number {
  let kept = 0
  for (let at = 0; at < count; at++) if (peeledIn[remaining[at]] === 0) remaining[kept++] = remaining[at]
  return kept
}
