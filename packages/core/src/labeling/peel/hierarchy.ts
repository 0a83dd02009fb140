import { isWide, sharedArray, sharedWords } from "../../support/shared-array.ts"
import { type ArcRows, type ArcStore, degreeOf } from "./arc-rows.ts"
import type { Elimination } from "./elimination.ts"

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
