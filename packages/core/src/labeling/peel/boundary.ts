import type { Graph } from "../../graph/graph.ts"
import type { RowBatch } from "../table/row-batch.ts"
import { arcBatchOf, storeArcBatch } from "./arc-rows.ts"
import { addVertices, directionsOf, type Elimination, listRemaining, updatePriority } from "./elimination.ts"

/** Which node each vertex belongs to. All nodes have the same. */
export interface Regions {
  readonly cellOf: Uint16Array
  readonly ownerOfCell: Uint16Array
}

/** Some vertices as they are now, for the other nodes. */
export interface VertexNews {
  readonly vertices: Int32Array
  readonly arcs: RowBatch
  /** For each vertex its depth and its rows' masses, where the peeling picks the order. */
  readonly below: Float32Array
}

/**
 * What lets a node peel its region alone, with the same outcome as one machine: it tells the others of its exposed
 * vertices. Those are the ones next to another region, and all that lie above one. So every node also comes to know
 * the arcs of all that lies above its own region, which is what deriving needs.
 */
export class Boundary {
  /** Of this node's vertices, how many are in `remaining` at the start. */
  readonly size: number
  private readonly regions: Regions
  private readonly node: number
  private readonly exposed: Uint8Array

  /** Puts the region and its neighbours into an empty elimination. */
  constructor(state: Elimination, graph: Graph, regions: Regions, node: number) {
    this.regions = regions
    this.node = node
    this.exposed = new Uint8Array(graph.vertexCount)
    const directions = directionsOf(graph)
    const { exposed } = this
    let size = 0
    for (let first = 0; first < exposed.length; first++) {
      let end = first
      for (; end < exposed.length && this.isOwn(end); end++) state.remaining[size++] = end
      if (end === first) continue
      addVertices(state, directions, first, end)
      for (const { offsets, heads } of directions) {
        for (let vertex = first, arc = offsets[first]; vertex < end; vertex++) {
          for (const last = offsets[vertex + 1]; arc < last; arc++) {
            const head = heads[arc]
            if (this.isOwn(head)) continue
            if (exposed[head] === 0) addVertices(state, directions, head, head + 1)
            exposed[head] = exposed[vertex] = 1
          }
        }
      }
      first = end
    }
    this.size = size
  }

  /** The exposed ones among the first `count` of `remaining` that were just peeled. */
  peeledNews(state: Elimination, count: number): VertexNews {
    const { remaining, peeledIn, sides, bounds, heads } = state
    const vertices: number[] = []
    for (let at = 0; at < count; at++) {
      if (this.exposed[remaining[at]] === 1 && peeledIn[remaining[at]] !== 0) vertices.push(remaining[at])
    }
    for (const vertex of vertices) {
      for (let row = vertex * sides; row < (vertex + 1) * sides; row++) {
        for (let arc = bounds[2 * row]; arc < bounds[2 * row + 1]; arc++) this.exposed[heads[arc]] = 1
      }
    }
    return newsOf(state, Int32Array.from(vertices))
  }

  /** Once the others' peeled vertices are in: touches their neighbours. Returns all that are exposed and touched. */
  touch(state: Elimination, count: number): number[] {
    const { remaining, peeledIn, touched } = state
    const vertices: number[] = []
    for (let at = 0; at < count; at++) {
      const vertex = remaining[at]
      if (this.exposed[vertex] === 0) continue
      if (touched[vertex] === 0 && !hasNeighbour(state, vertex, (head) => peeledIn[head] !== 0)) continue
      touched[vertex] = 1
      vertices.push(vertex)
    }
    return vertices
  }

  /** Those of the touched that other regions see, now that they are rewired. */
  rewiredNews(state: Elimination, touched: ReadonlyArray<number>): VertexNews {
    const isForeign = (head: number): boolean => !this.isOwn(head)
    return newsOf(state, Int32Array.from(touched.filter((vertex) => hasNeighbour(state, vertex, isForeign))))
  }

  /** The round that peeled each of this node's vertices. */
  rounds({ peeledIn }: Elimination): Uint16Array {
    const rounds = new Uint16Array(this.size)
    for (let vertex = 0, at = 0; at < rounds.length; vertex++) if (this.isOwn(vertex)) rounds[at++] = peeledIn[vertex]
    return rounds
  }

  /** Takes in all nodes' `rounds`. With the news of all their remaining vertices, this node can then go on alone. */
  dissolve(state: Elimination, rounds: ReadonlyArray<Uint16Array>): number {
    const { cellOf, ownerOfCell } = this.regions
    const next = new Int32Array(rounds.length)
    for (let vertex = 0; vertex < cellOf.length; vertex++) {
      const owner = ownerOfCell[cellOf[vertex]]
      state.peeledIn[vertex] = rounds[owner][next[owner]++]
    }
    return listRemaining(state)
  }

  private isOwn(vertex: number): boolean {
    return this.regions.ownerOfCell[this.regions.cellOf[vertex]] === this.node
  }
}

function hasNeighbour({ sides, bounds, heads }: Elimination, vertex: number, test: (head: number) => boolean): boolean {
  for (let row = vertex * sides; row < (vertex + 1) * sides; row++) {
    for (let arc = bounds[2 * row]; arc < bounds[2 * row + 1]; arc++) if (test(heads[arc])) return true
  }
  return false
}

export function newsOf(state: Elimination, vertices: Int32Array): VertexNews {
  const { sides, below } = state
  const values = new Float32Array(below ? (1 + sides) * vertices.length : 0)
  for (let at = 0, to = 0; below && at < vertices.length; at++) {
    values[to++] = below.depths[vertices[at]]
    for (let side = 0; side < sides; side++) values[to++] = below.masses[vertices[at] * sides + side]
  }
  return { vertices, arcs: arcBatchOf(state, sides, vertices), below: values }
}

/** Takes in another node's vertices, which `round` has peeled unless it is 0. There must be room for their arcs. */
export function takeNews(state: Elimination, { vertices, arcs, below: values }: VertexNews, round: number): void {
  const { sides, below } = state
  storeArcBatch(state, arcs)
  for (let at = 0, from = 0; at < vertices.length; at++) {
    const vertex = vertices[at]
    state.peeledIn[vertex] = round
    if (below === undefined) continue
    below.depths[vertex] = values[from++]
    for (let side = 0; side < sides; side++) below.masses[vertex * sides + side] = values[from++]
    updatePriority(state, vertex)
  }
}

/** The fringe slots of a node's region, from `first` on, but for those that are `done`. */
export function slotsOfRegion(
  vertexAt: Int32Array,
  regions: Regions | undefined,
  node: number,
  first: number,
  done: Uint8Array | undefined,
): Int32Array {
  const slots = new Int32Array(vertexAt.length - first)
  let count = 0
  for (let slot = first; slot < vertexAt.length; slot++) {
    const vertex = vertexAt[slot]
    if (regions !== undefined && regions.ownerOfCell[regions.cellOf[vertex]] !== node) continue
    if (done === undefined || done[vertex] === 0) slots[count++] = slot
  }
  return slots.subarray(0, count)
}
