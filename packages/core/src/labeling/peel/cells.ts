import type { Arcs } from "../../graph/graph.ts"
import { sharedArray } from "../../support/shared-array.ts"

/** A region has this many cells, so that nodes of different speeds can take different shares. */
export const CELLS_PER_REGION = 32

/**
 * Cuts a graph into regions of equal size, each grown breadth-first from the edge of those before it. Returns each
 * vertex's cell, from 1 on, in the sequence in which they grew. Any cut is right, and a short one saves traffic.
 */
export function growCells(arcs: Arcs, regions: number): Uint16Array {
  const vertices = arcs.offsets.length - 1
  const search = new CellSearch(arcs, Math.ceil(vertices / regions))
  for (let region = 0; region < regions; region++) {
    const size = Math.floor(((region + 1) * vertices) / regions) - Math.floor((region * vertices) / regions)
    for (let cell = 1; cell <= CELLS_PER_REGION; cell++) {
      search.growCell(region * CELLS_PER_REGION + cell, Math.ceil((cell * size) / CELLS_PER_REGION))
    }
    search.endRegion()
  }
  return search.cellOf
}

class CellSearch {
  readonly cellOf: Uint16Array
  private readonly arcs: Arcs
  /** The region's first `count` vertices. Those before `next` have no free neighbour. */
  private readonly queue: Int32Array
  private count = 0
  private next = 0
  /** The vertices at which earlier regions stopped. No free neighbour is behind the arcs that were searched. */
  private readonly edge: number[] = []
  private searchedVertices = 0
  private searchedArcs = 0
  private lowestFree = 0

  constructor(arcs: Arcs, largestRegion: number) {
    this.arcs = arcs
    this.cellOf = sharedArray(Uint16Array, arcs.offsets.length - 1)
    this.queue = new Int32Array(largestRegion)
  }

  /** Grows the region to `size`. */
  growCell(cell: number, size: number): void {
    while (this.count < size) {
      if (this.next < this.count) this.spread(cell, size)
      else {
        const seed = this.nextSeed()
        this.queue[this.count++] = seed
        this.cellOf[seed] = cell
      }
    }
  }

  endRegion(): void {
    for (let at = this.next; at < this.count; at++) this.edge.push(this.queue[at])
    this.count = this.next = 0
  }

  private spread(cell: number, size: number): void {
    const { cellOf, queue } = this
    const { offsets, heads } = this.arcs
    let { count, next } = this
    while (next < count && count < size) {
      for (let arc = offsets[queue[next]], end = offsets[queue[next] + 1]; arc < end && count < size; arc++) {
        const head = heads[arc]
        if (cellOf[head] !== 0) continue
        cellOf[head] = cell
        queue[count++] = head
      }
      if (count < size) next++
    }
    this.count = count
    this.next = next
  }

  private nextSeed(): number {
    const { cellOf, edge } = this
    const { offsets, heads } = this.arcs
    for (; this.searchedVertices < edge.length; this.searchedVertices++, this.searchedArcs = 0) {
      const first = offsets[edge[this.searchedVertices]]
      for (const end = offsets[edge[this.searchedVertices] + 1]; first + this.searchedArcs < end; this.searchedArcs++) {
        if (cellOf[heads[first + this.searchedArcs]] === 0) return heads[first + this.searchedArcs]
      }
    }
    while (cellOf[this.lowestFree] !== 0) this.lowestFree++
    return this.lowestFree
  }
}
