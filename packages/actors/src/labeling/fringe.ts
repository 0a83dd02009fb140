import {
  arcBatchOf,
  closureOf,
  type Footing,
  type Labeling,
  MAX_PIECE,
  missingHubs,
  NEXT,
  packedSums,
  partsOf,
  planRegion,
  type Region,
  type Regions,
  sharedArray,
  slotsOfRegion,
  storeArcBatch,
} from "@hublabel/core"
import * as Effect from "effect/Effect"
import type { BuildFailure } from "./build-error.ts"
import { claimsOf } from "./crew.ts"
import { type Handover, nextStep, type Step } from "./handover.ts"
import { inMemory, type LabelTable, type Position } from "./label-table.ts"
import { MessageWeight, type Node, sum } from "./node.ts"
import { roomFor } from "./peel.ts"

export interface Fringe {
  readonly table: LabelTable
  readonly labeling: Labeling
  readonly regions: Regions | undefined
  /** With the core done. */
  readonly position: Position
  /** Whether this node has every label of the core. */
  readonly hasWholeCore: boolean
}

/** A step has enough pieces to keep all threads busy to its end. */
const PIECES_PER_THREAD = 64
/** Checkpoints, progress and handovers wait for the end of a step, which gives a thread this much work at most. */
const MAX_STEP_WORK = 50_000_000
/** The first step shows what a vertex costs, and must outlast the upper rows. It reads this many rows for each vertex. */
const FIRST_ROWS_PER_VERTEX = 5
/** The last one takes what is left of this share. */
const LAST_SHARE = 1 / 14
/** The nodes ask each other for about this many labels at a time. */
const FETCHED_LABELS = 1 << 20
/** What a handover costs, with the rows above it that the taker derives again. */
const HANDOVER_WORK = 150_000

/**
 * Derives the fringe by vertex: each node labels its region, and whatever lies above it, from whole rows of the core.
 * No label of the fringe is sent. Between steps, nodes that lag hand part of their regions to others.
 */
export const labelFringe = Effect.fnUntraced(function* (
  node: Node,
  fringe: Fringe,
): Effect.fn.Return<void, BuildFailure> {
  const { crew, peers, shares, journal } = node
  const { table, labeling, position } = fringe
  const { hierarchy, global, packed } = labeling
  const { sides, vertexAt } = hierarchy
  const labeled = position.derived
  const total = vertexAt.length - labeled
  if (total === 0) return
  const threads = crew.workers.length
  const leastHandedOver = HANDOVER_WORK * (yield* MessageWeight)
  const bounds = fringe.hasWholeCore ? global.bounds : sharedArray(Uint32Array, global.bounds.length)
  let footing: Footing = { labeled, up: hierarchy.up, bounds, kept: sharedArray(Uint8Array, vertexAt.length) }
  let region: Region | undefined
  let left = slotsOfRegion(vertexAt, fringe.regions, peers.node, labeled, yield* packedBefore(node, labeling))
  let pieceSize = 1
  let nextPiece = 0
  let unsaved: Int32Array[] = []
  let derived = { vertices: 0, work: 0 }

  /** Plans what is left if that is news, and makes the rows that its pieces need. */
  const prepare = Effect.fnUntraced(function* (): Effect.fn.Return<void, BuildFailure> {
    const isNew = region === undefined
    if (isNew) pieceSize = Math.max(1, Math.min(MAX_PIECE, Math.floor(left.length / (threads * PIECES_PER_THREAD))))
    const planned = region ?? planRegion(hierarchy, footing, left, pieceSize)
    if (!fringe.hasWholeCore) {
      const entries = isNew ? planned.entries : new Int32Array()
      yield* fetchRows(
        node,
        fringe,
        footing,
        entries.filter((slot) => footing.kept[slot] === 0),
      )
      yield* fetchRows(node, fringe, footing, missingHubs(labeling, footing, entries))
    }
    if (!isNew) return
    for (let level = 0, first = 0; first < planned.upper.length; level++) {
      let end = first
      while (end < planned.upper.length && planned.upper[end] < hierarchy.levelEnds[level]) end++
      if (end > first)
        yield* inMemory(
          table,
          crew.share(first, end, (worker, claims) => worker.DeriveUpper({ region: planned, claims })),
        )
      first = end
    }
    region = planned
    left = planned.slots
    nextPiece = 0
  })

  const derive = Effect.fnUntraced(function* (maxWork: number): Effect.fn.Return<void, BuildFailure> {
    if (left.length === 0) return
    const planned = region as Region
    const claims = claimsOf(nextPiece, nextPiece + Math.ceil(left.length / pieceSize))
    const workBefore = crew.work()
    yield* inMemory(
      table,
      crew.all((worker) => worker.DerivePieces({ region: planned, claims, maxWork })),
    )
    const pieces = Math.min(claims.counters[NEXT], claims.to - claims.from)
    const done = left.subarray(0, pieces * pieceSize)
    unsaved.push(done)
    derived = { vertices: derived.vertices + done.length, work: derived.work + crew.work() - workBefore }
    left = left.subarray(done.length)
    nextPiece += pieces
  })

  /** A giver parts with the end of its depth-first order, and sends the arcs of all above that. */
  const handOver = Effect.fnUntraced(function* (handovers: Handover[]): Effect.fn.Return<void, BuildFailure> {
    const parcels = shares.speeds.map((_, taker) => {
      const count = sum(handovers.map(({ from, to, vertices }) => (from === peers.node && to === taker ? vertices : 0)))
      if (count === 0) return null
      const slots = left.slice(pieceSize * Math.round((left.length - count) / pieceSize))
      left = left.subarray(0, left.length - slots.length)
      return { slots, arcs: arcBatchOf(footing.up, sides, closureOf(hierarchy, footing, slots)) }
    })
    if (region !== undefined)
      region = { ...region, slots: region.slots.subarray(0, nextPiece * pieceSize + left.length) }
    for (const parcel of yield* peers.allToAll(parcels)) {
      if (parcel === null || parcel.slots.length === 0) continue
      footing = { ...footing, up: yield* roomFor(footing.up, parcel.arcs.length / 2) }
      storeArcBatch(footing.up, parcel.arcs)
      left = joined([left, parcel.slots])
      region = undefined
    }
  })

  // In a step, each node works for about the same time.
  let step: Step = {
    time: Math.min(
      MAX_STEP_WORK * threads,
      (FIRST_ROWS_PER_VERTEX * labelsPerSlot(labeling) * (fringe.hasWholeCore ? 1 : peers.nodes) * total) / peers.nodes,
    ),
    handovers: [],
  }
  for (let isFirst = true; ; isFirst = false) {
    const workBefore = crew.work()
    if (step.handovers.length > 0) yield* journal.timed("exchange", handOver(step.handovers))
    if (step.handovers.length > 0 || isFirst) yield* journal.timed("derive", prepare())
    const maxWork = step.time * shares.speeds[peers.node] - (crew.work() - workBefore)
    yield* journal.timed("derive", derive(Math.max(0, Math.min(maxWork, 2 ** 30))))
    const note = {
      vertices: left.length,
      cost: (derived.work + 1) / (derived.vertices + 1),
      threads,
      packed: packedSums(packed).rows / sides,
      due: yield* table.IsCheckpointDue({ endsCore: false }),
    }
    const notes = yield* journal.timed("exchange", shares.allGather(note))
    const rest = sum(notes.map((each) => each.vertices))
    if (rest + sum(notes.map((each) => each.packed)) !== total) {
      return yield* Effect.die(new Error("The nodes' regions do not add up to the fringe."))
    }
    yield* journal.progress("deriving", 1 - rest / total, (yield* table.Usage()).labels)
    if (rest === 0) return
    if (notes.some((each) => each.due)) {
      yield* table.Checkpoint({ position, packedSlots: joined(unsaved) })
      unsaved = []
    }
    const backlogs = notes.map((each, at) => ({ ...each, speed: shares.speeds[at] }))
    const longest = MAX_STEP_WORK * Math.max(...notes.map((each) => each.threads))
    step = nextStep(backlogs, rest < LAST_SHARE * total, longest, leastHandedOver)
  }
})

/** Of the core, on this node. */
const labelsPerSlot = ({ hierarchy: { coreSize, sides }, global }: Labeling): number =>
  (global.bounds[2 * coreSize * sides - 1] ?? 0) / 2 / Math.max(1, coreSize)

function joined(arrays: ReadonlyArray<Int32Array>): Int32Array {
  const whole = new Int32Array(sum(arrays.map(({ length }) => length)))
  arrays.reduce((at, array) => {
    whole.set(array, at)
    return at + array.length
  }, 0)
  return whole
}

/** The vertices whose rows some node has from its checkpoints, whichever region they are in now. */
const packedBefore = Effect.fnUntraced(function* (
  { peers, journal }: Node,
  { hierarchy: { sides, vertexAt }, packed }: Labeling,
): Effect.fn.Return<Uint8Array | undefined, BuildFailure> {
  if (journal.resumedLabels === undefined) return undefined
  const own: number[] = []
  for (let vertex = 0; vertex < vertexAt.length; vertex++) if (packed.lengths[vertex * sides] > 0) own.push(vertex)
  const done = new Uint8Array(vertexAt.length)
  for (const vertices of yield* peers.allGather(Int32Array.from(own))) for (const vertex of vertices) done[vertex] = 1
  return done
})

/** Makes some rows of a core that is split by hub whole on this node, and helps the others to do the same. */
const fetchRows = Effect.fnUntraced(function* (
  { peers }: Node,
  { table, labeling, position }: Fringe,
  footing: Footing,
  slots: Int32Array,
): Effect.fn.Return<void, BuildFailure> {
  const all = yield* peers.allGather({ slots, perSlot: labelsPerSlot(labeling) })
  const atOnce = Math.ceil(FETCHED_LABELS / (1 + sum(all.map(({ perSlot }) => perSlot))))
  for (let first = 0; all.some((each) => first < each.slots.length); first += atOnce) {
    const parts = yield* peers.allToAll(
      all.map((each, to) =>
        to === peers.node ? null : partsOf(labeling, each.slots.subarray(first, first + atOnce), position.commonHubs),
      ),
    )
    yield* table.Keep({
      footing,
      slots: slots.subarray(first, first + atOnce),
      parts: parts.filter((part) => part !== null),
    })
  }
})
