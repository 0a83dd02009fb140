import type { Arcs, Graph } from "../../graph/graph.ts"
import { isWide, sharedArray, sharedWords } from "../../support/shared-array.ts"
import { type ArcRows, type ArcStore, degreeOf } from "./arc-rows.ts"
import { directionsOf, type Elimination } from "./elimination.ts"

/**
 * A peeled graph. Trees grow on its core alone, and the labels of its fringe are derived afterwards, level by level.
 *
 * Kernels know a vertex by its slot: the core has the first `coreSize` slots, which keeps its data dense in the cache,
 * and each level has the next run of slots, the last peeled first. A row is `slot * sides + side`.
 */
export interface Hierarchy {
  readonly sides: 1 | 2
  readonly coreSize: number
  /** By row, with slots for heads. Thinning drops arcs as the labeling grows. */
  readonly core: ArcRows
  /**
   * The upward arcs of the fringe, by vertex and with vertices for heads. They lead to earlier levels or the core.
   * A node of a cluster has those of its own region and of all that lies above it.
   */
  readonly up: ArcStore
  /** With no order given, how many vertices each core row stands for: itself, and a share of each one below it. */
  readonly masses: Float64Array
  /** The slot after each level. */
  readonly levelEnds: ReadonlyArray<number>
  readonly vertexAt: Int32Array
  readonly slotOf: Int32Array
}

export function hierarchyOf(state: Elimination, rounds: number): Hierarchy {
  const { sides, peeledIn, bounds, heads, weights, capacities, usedArcs } = state
  const levelOf = (vertex: number): number => (peeledIn[vertex] === 0 ? 0 : rounds + 1 - peeledIn[vertex])
  const nextSlot = new Int32Array(rounds + 2)
  for (let vertex = 0; vertex < peeledIn.length; vertex++) nextSlot[levelOf(vertex) + 1]++
  for (let level = 0; level <= rounds; level++) nextSlot[level + 1] += nextSlot[level]
  const [, coreSize, ...levelEnds] = nextSlot
  const vertexAt = sharedArray(Int32Array, peeledIn.length)
  const slotOf = sharedArray(Int32Array, peeledIn.length)
  for (let vertex = 0; vertex < peeledIn.length; vertex++) {
    slotOf[vertex] = nextSlot[levelOf(vertex)]++
    vertexAt[slotOf[vertex]] = vertex
  }
  const core = coreArcs(state, vertexAt.subarray(0, coreSize), slotOf)
  const masses = sharedArray(Float64Array, state.below ? coreSize * sides : 0)
  for (let row = 0; state.below && row < masses.length; row++) {
    masses[row] = 1 + state.below.masses[vertexAt[Math.floor(row / sides)] * sides + (row % sides)]
  }
  const up = { bounds, heads, weights, capacities, usedArcs }
  return { sides, coreSize, core, up, masses, levelEnds, vertexAt, slotOf }
}

/** The whole graph as a core, in which a vertex is its own slot. */
export function unpeeledHierarchy(graph: Graph, isOrdered: boolean): Hierarchy {
  const sides = graph.directed ? 2 : 1
  const coreSize = graph.vertexCount
  const slots = sharedArray(Int32Array, coreSize)
  for (let slot = 0; slot < coreSize; slot++) slots[slot] = slot
  const none = sharedArray(Int32Array, 0)
  const up = { bounds: none, heads: none, weights: none, capacities: none, usedArcs: sharedArray(Int32Array, 1) }
  const masses = sharedArray(Float64Array, isOrdered ? 0 : coreSize * sides).fill(1)
  return {
    sides,
    coreSize,
    core: rowsOf(directionsOf(graph)),
    up,
    masses,
    levelEnds: [],
    vertexAt: slots,
    slotOf: slots,
  }
}

function rowsOf(directions: ReadonlyArray<Arcs>): ArcRows {
  const [{ offsets, heads, weights }, reverse] = directions
  const sides = directions.length
  const rows = {
    bounds: sharedArray(Int32Array, 2 * sides * (offsets.length - 1)),
    heads: sharedArray(Int32Array, sides * heads.length),
    weights: sharedWords(isWide(weights), sides * heads.length),
  }
  if (reverse === undefined) {
    rows.heads.set(heads)
    rows.weights.set(weights)
  }
  for (let row = 0, to = 0; 2 * row < rows.bounds.length; row++) {
    const arcs = directions[row & (sides - 1)]
    const start = arcs.offsets[row >> (sides - 1)]
    const count = arcs.offsets[(row >> (sides - 1)) + 1] - start
    for (let arc = 0; reverse !== undefined && arc < count; arc++) {
      rows.heads[to + arc] = arcs.heads[start + arc]
      rows.weights[to + arc] = arcs.weights[start + arc]
    }
    rows.bounds[2 * row] = to
    to += count
    rows.bounds[2 * row + 1] = to
  }
  return rows
}

function coreArcs(state: Elimination, vertices: Int32Array, slotOf: Int32Array): ArcRows {
  const { sides } = state
  const rows = vertices.length * sides
  const rowOf = (row: number): number => vertices[Math.floor(row / sides)] * sides + (row % sides)
  const bounds = sharedArray(Int32Array, 2 * rows)
  let arcs = 0
  for (let row = 0; row < rows; row++) {
    bounds[2 * row] = arcs
    arcs += degreeOf(state, rowOf(row))
    bounds[2 * row + 1] = arcs
  }
  const core = { bounds, heads: sharedArray(Int32Array, arcs), weights: sharedWords(isWide(state.weights), arcs) }
  for (let row = 0; row < rows; row++) copyRow(state, rowOf(row), core, row, slotOf)
  return core
}

function copyRow(from: ArcRows, source: number, to: ArcRows, row: number, slotOf: Int32Array): void {
  for (let arc = to.bounds[2 * row], at = from.bounds[2 * source]; arc < to.bounds[2 * row + 1]; arc++, at++) {
    to.heads[arc] = slotOf[from.heads[at]]
    to.weights[arc] = from.weights[at]
  }
}
