import type { Arcs } from "../../graph/graph.ts"
import { sharedArray } from "../../support/shared-array.ts"

/** A region has this many cells, so that nodes of different speeds can take different shares. */
export const CELLS_PER_REGION = 32

/**
 * Cuts a graph into regions of equal size, each grown breadth-first from the edge of those before it. Returns each
 * vertex's cell, from 1 on, in the sequence in which they grew. Any cut is right, and a short one saves traffic.
 */
export function growCells({ offsets, heads }: Arcs, regions: number): Uint16Array {
  const vertices = offsets.length - 1
  const cellOf = sharedArray(Uint16Array, vertices)
  const cellSize = Math.ceil(vertices / (regions * CELLS_PER_REGION))
  const queue = new Int32Array(cellSize * CELLS_PER_REGION)
  /** The vertices at which earlier regions stopped. The first `searched` have no free neighbour. */
  const edge: number[] = []
  let searched = 0
  let lowestFree = 0

  function nextSeed(): number {
    for (; searched < edge.length; searched++) {
      const vertex = edge[searched]
      for (let arc = offsets[vertex]; arc < offsets[vertex + 1]; arc++) if (cellOf[heads[arc]] === 0) return heads[arc]
    }
    while (cellOf[lowestFree] !== 0) lowestFree++
    return lowestFree
  }

  for (let region = 0; region < regions; region++) {
    const size = Math.floor(((region + 1) * vertices) / regions) - Math.floor((region * vertices) / regions)
    const firstCell = 1 + region * CELLS_PER_REGION
    let next = 0
    for (let count = 0; count < size; ) {
      const cell = firstCell + Math.floor((count * CELLS_PER_REGION) / size)
      if (next === count) {
        queue[count] = nextSeed()
        cellOf[queue[count++]] = cell
        continue
      }
      for (let arc = offsets[queue[next]], end = offsets[queue[next] + 1]; arc < end && count < size; arc++) {
        if (cellOf[heads[arc]] !== 0) continue
        cellOf[heads[arc]] = cell
        queue[count++] = heads[arc]
      }
      if (count < size) next++
    }
    for (; next < size; next++) edge.push(queue[next])
  }
  return cellOf
}
