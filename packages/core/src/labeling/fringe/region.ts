import { sharedArray } from "../../support/shared-array.ts"
import type { ArcStore } from "../peel/arc-rows.ts"
import type { Hierarchy } from "../peel/hierarchy.ts"

/** What a node derives from. */
export interface Footing {
  /** The slots before this have their labels already. It is the core's size, but after a checkpoint of version 1. */
  readonly labeled: number
  /** The upward arcs of this node's region, and of all that lies above it. */
  readonly up: ArcStore
  /** The bounds of whole rows in the global table's arena. They are the table's own, unless that is split by hub. */
  readonly bounds: Uint32Array
  /** Set for each slot whose whole rows stay there. */
  readonly kept: Uint8Array
}

/**
 * The fringe vertices that a node labels, in pieces. A thread derives a piece within its cache, packs it, and uses the
 * same memory for the next. Only the upper rows, which several pieces need, stay unpacked.
 */
export interface Region extends Footing {
  /** Ascending, so each comes after those that its arcs lead to. Some belong to other nodes, which derive them too. */
  readonly upper: Int32Array
  /** The pieces end to end, each ascending. */
  readonly slots: Int32Array
  readonly pieceSize: number
  /** The labeled slots that the arcs lead to. */
  readonly entries: Int32Array
}

/** A piece's rows stay in a thread's cache. */
export const MAX_PIECE = 2048

const OWN = 1
const NEEDED = 2
const UPPER = 4

/** Cuts a depth-first order into pieces, in which a vertex hangs from the neighbour that was peeled next. Keeps the upper rows. */
export function planRegion(hierarchy: Hierarchy, footing: Footing, own: Int32Array, pieceSize: number): Region {
  const roles = new Uint8Array(hierarchy.slotOf.length)
  for (let at = 0; at < own.length; at++) roles[own[at]] = OWN
  const { members, parents, sizes } = hang(hierarchy, footing, roles)
  const pieces = cutIntoPieces(members, parents, sizes, roles, pieceSize)
  markUpper(hierarchy, footing, members, pieces, roles)

  const { labeled, kept } = footing
  const slots = sharedArray(Int32Array, own.length)
  const next = Int32Array.from({ length: Math.ceil(own.length / pieceSize) }, (_, piece) => piece * pieceSize)
  const upper: number[] = []
  const entries: number[] = []
  for (let at = members.length - 1; at >= 0; at--) {
    const slot = members[at]
    if (roles[slot] & OWN) slots[next[pieces[slot]]++] = slot
    if (slot < labeled) entries.push(slot)
    else if (roles[slot] & UPPER && kept[slot] === 0) {
      upper.push(slot)
      kept[slot] = 1
    }
  }
  const sharedUpper = sharedArray(Int32Array, upper.length)
  sharedUpper.set(upper)
  return { ...footing, upper: sharedUpper, slots, pieceSize, entries: Int32Array.from(entries) }
}

/** Finds all that the own slots need, the last first, and for each its parent and the own slots that hang from it. */
function hang(
  { sides, slotOf, vertexAt }: Hierarchy,
  { labeled, up: { bounds, heads }, kept }: Footing,
  roles: Uint8Array,
): Record<"members" | "parents" | "sizes", Int32Array> {
  const [members, parents, sizes] = [0, 1, 2].map(() => new Int32Array(roles.length))
  let count = 0
  for (let slot = roles.length - 1; slot >= 0; slot--) {
    if (roles[slot] === 0) continue
    members[count++] = slot
    sizes[slot] += roles[slot] & OWN
    let parent = -1
    if (slot >= labeled && kept[slot] === 0) {
      for (let row = vertexAt[slot] * sides, last = row + sides; row < last; row++) {
        for (let arc = bounds[2 * row], end = bounds[2 * row + 1]; arc < end; arc++) {
          const head = slotOf[heads[arc]]
          roles[head] |= NEEDED
          parent = Math.max(parent, head)
        }
      }
    }
    parents[slot] = parent
    if (parent >= 0) sizes[parent] += sizes[slot]
  }
  return { members: members.subarray(0, count), parents, sizes }
}

/** Each own slot's piece. It takes the place of its parent, and its size becomes its next child's position. */
function cutIntoPieces(
  members: Int32Array,
  parents: Int32Array,
  sizes: Int32Array,
  roles: Uint8Array,
  pieceSize: number,
): Int32Array {
  for (let at = members.length - 1, nextRoot = 0; at >= 0; at--) {
    const slot = members[at]
    const parent = parents[slot]
    const position = parent < 0 ? nextRoot : sizes[parent]
    if (parent < 0) nextRoot += sizes[slot]
    else sizes[parent] += sizes[slot]
    sizes[slot] = position + (roles[slot] & OWN)
    parents[slot] = roles[slot] & OWN ? Math.floor(position / pieceSize) : -1
  }
  return parents
}

function markUpper(
  { sides, slotOf, vertexAt }: Hierarchy,
  { labeled, up: { bounds, heads }, kept }: Footing,
  members: Int32Array,
  pieces: Int32Array,
  roles: Uint8Array,
): void {
  for (let at = 0; at < members.length && members[at] >= labeled; at++) {
    const slot = members[at]
    if (kept[slot] === 1) continue
    const piece = roles[slot] & UPPER ? -2 : pieces[slot]
    for (let row = vertexAt[slot] * sides, last = row + sides; row < last; row++) {
      for (let arc = bounds[2 * row], end = bounds[2 * row + 1]; arc < end; arc++) {
        const head = slotOf[heads[arc]]
        if (pieces[head] !== piece) roles[head] |= UPPER
      }
    }
  }
}

/** The vertices of some fringe slots and of all fringe above them: those whose arcs another node needs to derive them. */
export function closureOf(
  { sides, slotOf, vertexAt }: Hierarchy,
  { labeled, up: { bounds, heads } }: Footing,
  slots: Int32Array,
): number[] {
  const seen = new Uint8Array(slotOf.length)
  const vertices = Array.from(slots, (slot) => vertexAt[slot])
  for (const vertex of vertices) seen[vertex] = 1
  for (const vertex of vertices) {
    for (let row = vertex * sides; row < (vertex + 1) * sides; row++) {
      for (let arc = bounds[2 * row]; arc < bounds[2 * row + 1]; arc++) {
        if (seen[heads[arc]] === 0 && slotOf[heads[arc]] >= labeled) vertices.push(heads[arc])
        seen[heads[arc]] = 1
      }
    }
  }
  return vertices
}
