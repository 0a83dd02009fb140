import { isWide, privateWords, type Words } from "../../support/shared-array.ts"
import { countWork } from "../../support/work.ts"
import type { HubDistances } from "../hub-distances.ts"
import { type Labeling, opposite } from "../labeling.ts"
import type { Packer } from "../pack.ts"
import { RowRoom } from "../table/row-room.ts"
import type { Region } from "./region.ts"
import { SimdDeriver } from "./simd-deriver.ts"

const MAX_ARCS = 256

/**
 * Labels fringe vertices with no search. Every path from a peeled vertex to a higher one starts with an upward arc, so
 * its hubs are among its upward neighbours' hubs. A hub that all of them have is canonical. Any other is doubtful, and
 * faces the cleaning query.
 */
export class Deriver {
  private readonly labeling: Labeling
  private readonly candidates: HubDistances
  private readonly packer: Packer
  private readonly simd: SimdDeriver | undefined
  private readonly upperRoom: RowRoom
  private readonly pieceRoom: RowRoom
  /** For each candidate hub, the neighbours that have it. */
  private readonly votes: Uint8Array
  private readonly hubs: Int32Array
  /** The upward arcs of a row, the lowest head first. */
  private readonly headRanks = new Int32Array(MAX_ARCS)
  private readonly headSlots = new Int32Array(MAX_ARCS)
  private readonly weights: Words
  /** Each neighbour's new candidates are a sorted run of `candidates.hubs`. */
  private readonly runEnds = new Int32Array(MAX_ARCS)

  constructor(labeling: Labeling, candidates: HubDistances, packer: Packer, simdBytes: number) {
    this.simd = simdBytes > 0 ? SimdDeriver.of(labeling, packer.digester, simdBytes) : undefined
    this.labeling = labeling
    this.candidates = candidates
    this.packer = packer
    this.upperRoom = new RowRoom(labeling.global)
    this.pieceRoom = new RowRoom(labeling.global)
    this.votes = new Uint8Array(candidates.hubs.length)
    this.hubs = new Int32Array(2 * candidates.hubs.length)
    this.weights = privateWords(isWide(labeling.global.entries), MAX_ARCS)
  }

  /** Labels some upper slots of one level. All earlier levels must be final. */
  deriveUpper(region: Region, slots: Int32Array): void {
    if (this.simd?.deriveUpper(region, slots, this.upperRoom)) return
    for (const slot of slots) this.deriveSlot(region, slot, this.upperRoom)
  }

  /** Labels a piece, and packs it. The upper rows must be final. */
  derivePiece(region: Region, piece: number): void {
    const { pieceSize, kept, bounds } = region
    const { sides, vertexAt } = this.labeling.hierarchy
    const slots = region.slots.subarray(piece * pieceSize, (piece + 1) * pieceSize)
    if (this.simd?.derivePiece(region, slots)) return
    this.pieceRoom.rewind()
    for (const slot of slots) {
      if (kept[slot] === 0) this.deriveSlot(region, slot, this.pieceRoom)
      for (let side = 0, row = slot * sides; side < sides; side++, row++) {
        this.packer.add(vertexAt[slot] * sides + side, bounds[2 * row], bounds[2 * row + 1])
      }
    }
    this.packer.store()
  }

  private deriveSlot(region: Region, slot: number, room: RowRoom): void {
    const { bounds } = region
    const { hierarchy, ranking, global } = this.labeling
    const { sides } = hierarchy
    let mayLieOnZeroCycle = true
    for (let side = 0, row = slot * sides; side < sides; side++, row++) {
      const degree = this.sortArcs(region, hierarchy.vertexAt[slot] * sides + side)
      const end = degree === 1 ? this.inherit(bounds, row, side, room) : this.combine(bounds, row, side, degree, room)
      global.entries[end] = ranking.rankOf[slot]
      global.entries[end + 1] = 0
      bounds[2 * row + 1] = end + 2
      mayLieOnZeroCycle &&= this.hasZeroArc(degree)
    }
    if (mayLieOnZeroCycle) this.doubtOwnLabel(bounds, slot)
  }

  private sortArcs({ up }: Region, source: number): number {
    const { slotOf } = this.labeling.hierarchy
    const { rankOf } = this.labeling.ranking
    const { headRanks, headSlots, weights } = this
    let degree = 0
    for (let arc = up.bounds[2 * source], end = up.bounds[2 * source + 1]; arc < end; arc++) {
      const slot = slotOf[up.heads[arc]]
      const rank = rankOf[slot]
      let hole = degree++
      for (; hole > 0 && headRanks[hole - 1] < rank; hole--) {
        headRanks[hole] = headRanks[hole - 1]
        headSlots[hole] = headSlots[hole - 1]
        weights[hole] = weights[hole - 1]
      }
      headRanks[hole] = rank
      headSlots[hole] = slot
      weights[hole] = up.weights[arc]
    }
    return degree
  }

  /** Starts a row with the hubs of its one neighbour. Returns the word at which its own label goes. */
  private inherit(bounds: Uint32Array, row: number, side: number, room: RowRoom): number {
    const { entries } = this.labeling.global
    const source = this.headSlots[0] * this.labeling.hierarchy.sides + side
    const start = bounds[2 * source]
    const end = bounds[2 * source + 1]
    const weight = this.weights[0]
    const tooFar = this.candidates.unreached - weight
    let to = room.open((end - start) / 2 + 1)
    bounds[2 * row] = to
    for (let at = start; at < end; at += 2) {
      if (entries[at + 1] >= tooFar) continue
      entries[to++] = entries[at]
      entries[to++] = entries[at + 1] + weight
    }
    countWork((end - start) / 2)
    return to
  }

  /** The same for any number of neighbours. */
  private combine(bounds: Uint32Array, row: number, side: number, degree: number, room: RowRoom): number {
    const { entries } = this.labeling.global
    const { byHub } = this.candidates
    const { hubs } = this
    const count = this.keepCanonical(bounds, side, this.gather(bounds, side, degree))
    let to = room.open(count + 1)
    bounds[2 * row] = to
    for (let index = 0; index < count; index++) {
      entries[to++] = hubs[index]
      entries[to++] = byHub[hubs[index]]
    }
    this.candidates.clear()
    return to
  }

  /** Spreads out the least distance to each hub of a neighbour. Returns the number of neighbours that count. */
  private gather(bounds: Uint32Array, side: number, degree: number): number {
    const { hierarchy, global } = this.labeling
    const { entries } = global
    const { byHub, hubs, unreached } = this.candidates
    const { votes } = this
    let count = 0
    let voters = 0
    for (let index = 0; index < degree; index++) {
      const weight = this.weights[index]
      // The way through a lower neighbour is as short, so this arc adds nothing.
      if (byHub[this.headRanks[index]] <= weight) continue
      const row = this.headSlots[index] * hierarchy.sides + side
      const end = bounds[2 * row + 1]
      for (let at = bounds[2 * row]; at < end; at += 2) {
        const hub = entries[at]
        const known = byHub[hub]
        if (known !== unreached) {
          votes[hub]++
          byHub[hub] = Math.min(known, entries[at + 1] + weight)
        } else if (entries[at + 1] < unreached - weight) {
          hubs[count++] = hub
          votes[hub] = 1
          byHub[hub] = entries[at + 1] + weight
        }
      }
      countWork((end - bounds[2 * row]) / 2)
      this.runEnds[voters++] = count
    }
    this.candidates.count = count
    return voters
  }

  /** Merges the candidates that stand into `this.hubs`, and returns their count. */
  private keepCanonical(bounds: Uint32Array, side: number, voters: number): number {
    const { candidates, votes, hubs } = this
    let count = 0
    for (let run = 0, index = 0; run < voters; run++) {
      // The run's survivors gather at the far end of `hubs`, in reverse, and merge in from the back.
      let top = hubs.length
      for (const end = this.runEnds[run]; index < end; index++) {
        const hub = candidates.hubs[index]
        if (votes[hub] !== voters && this.isRedundant(bounds, hub, side)) continue
        if (run === 0) hubs[count++] = hub
        else hubs[--top] = hub
      }
      let unmoved = count
      count += hubs.length - top
      for (let to = count - 1; top < hubs.length; to--) {
        if (unmoved > 0 && hubs[unmoved - 1] > hubs[top]) hubs[to] = hubs[--unmoved]
        else hubs[to] = hubs[top++]
      }
    }
    return count
  }

  /** The cleaning query: does a higher candidate lie on a shortest path to this one? */
  private isRedundant(bounds: Uint32Array, hub: number, side: number): boolean {
    const { hierarchy, ranking, global } = this.labeling
    const { entries } = global
    const row = ranking.slotAt[hub] * hierarchy.sides + opposite(hierarchy.sides, side)
    const start = bounds[2 * row]
    const end = bounds[2 * row + 1]
    const beforeOwn = start < end && entries[end - 2] === hub ? end - 2 : end
    return this.candidates.covers(entries, start, beforeOwn, this.candidates.byHub[hub])
  }

  private hasZeroArc(degree: number): boolean {
    for (let index = 0; index < degree; index++) if (this.weights[index] === 0) return true
    return false
  }

  /** A vertex on a zero cycle with a higher one has no label of its own. */
  private doubtOwnLabel(bounds: Uint32Array, slot: number): void {
    const { hierarchy, ranking, global } = this.labeling
    const firstRow = slot * hierarchy.sides
    this.candidates.load(global.entries, bounds[2 * firstRow], bounds[2 * firstRow + 1], Infinity)
    const redundant = this.isRedundant(bounds, ranking.rankOf[slot], 0)
    this.candidates.clear()
    if (redundant) for (let row = firstRow; row < firstRow + hierarchy.sides; row++) bounds[2 * row + 1] -= 2
  }
}
