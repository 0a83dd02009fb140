// AssemblyScript. Derives and packs the rows of fringe vertices. src/labeling/fringe/simd-deriver.ts copies in what it
// reads, and `Deriver` is the scalar twin. A vertex goes by its place among those that were copied in, which keeps all
// that is looked up by hub dense. Places are byte offsets: four times a number.
import { PLANE, PLANES_END, packPlanes, ROW_LABELS, takeSums } from "./pack-planes.ts"

export { ROW_LABELS, takeSums }

const UNREACHED: u32 = 0x7fffffff
const MAX_ARCS: u32 = 256
const MAX_CANDIDATES: u32 = 2 * ROW_LABELS

/** Lists of places: the candidates, in a sorted run for each neighbour, those that stand, and one run's survivors. */
const CANDIDATES: usize = PLANES_END
const STANDING: usize = CANDIDATES + 4 * MAX_CANDIDATES
const SURVIVORS: usize = STANDING + 4 * MAX_CANDIDATES
const RUN_ENDS: usize = SURVIVORS + 4 * MAX_CANDIDATES

/** No power of two, or the entries of one place in all tables would share a set of the cache. */
export const PLACES: u32 = 250_100
/** By place: a candidate's distance and votes, its rank, its two keys, and where the rows of its two sides are. */
export const DISTANCES: usize = RUN_ENDS + 4 * MAX_ARCS
const VOTES: usize = DISTANCES + 4 * PLACES
export const RANKS: usize = VOTES + 4 * PLACES
export const KEYS: usize = RANKS + 4 * PLACES
export const ROWS: usize = KEYS + 8 * PLACES
export const FIXED_END: usize = ROWS + 8 * PLACES

// A row is its length in bytes, and then a place and a distance for each label, by rank.
function rowOf(place: usize, side: usize): usize {
  return load<u32>(2 * place + 4 * side, ROWS)
}

function endOf(row: usize): usize {
  return row + 4 + load<u32>(row)
}

let sides: usize = 1
/** Where the next row goes, and where there is no more room. */
export let nextRow: usize = 0
let rowsEnd: usize = 0
let candidatesEnd: usize = 0
/** Label entries read, and labels packed. */
export let work: u32 = 0
export let labels: u32 = 0

/**
 * Labels the vertices of a list, with new rows from `room` on. An item is a place, and for each side a count of arcs
 * and a place and a weight for each. False when they do not fit.
 */
export function derive(list: usize, listEnd: usize, sideCount: usize, room: usize, roomEnd: usize): bool {
  sides = sideCount
  nextRow = room
  rowsEnd = roomEnd
  work = 0
  for (let at = list; at < listEnd; ) {
    const place = load<u32>(at)
    let mayLieOnZeroCycle = true
    at += 4
    for (let side: usize = 0; side < sides; side++) {
      const arcs = at + 4
      at = arcs + 8 * load<u32>(at)
      if (nextRow + 8 * ROW_LABELS + 4 > rowsEnd) return false
      const end = at - arcs === 8 ? inherit(arcs, side) : combine(arcs, at, side)
      if (end === 0 || end - nextRow > 8 * (ROW_LABELS - 1)) return false
      store<u64>(end, place)
      store<u32>(nextRow, end + 4 - nextRow)
      store<u32>(2 * place + 4 * side, nextRow, ROWS)
      nextRow = end + 8
      mayLieOnZeroCycle = mayLieOnZeroCycle && hasZeroArc(arcs, at)
    }
    if (mayLieOnZeroCycle) doubtOwnLabel(place)
  }
  return true
}

/** Starts a row with the hubs of its one neighbour. Returns where its own label goes. */
function inherit(arc: usize, side: usize): usize {
  const source = rowOf(load<u32>(arc), side)
  const weight = load<u32>(arc, 4)
  let to = nextRow + 4
  for (let at = source + 4, end = endOf(source); at < end; at += 8) {
    const distance = load<u32>(at, 4) + weight
    store<u32>(to, load<u32>(at))
    store<u32>(to, distance, 4)
    to += distance < UNREACHED ? 8 : 0
  }
  work += load<u32>(source) >> 3
  return to
}

/** The same for any number of neighbours, or 0 if they have too many hubs. */
function combine(arcs: usize, arcsEnd: usize, side: usize): usize {
  sortArcs(arcs, arcsEnd)
  const voters = gather(arcs, arcsEnd, side)
  const standing: usize = voters < 0 ? 4 * ROW_LABELS : keepCanonical(side, voters)
  let to = nextRow + 4
  for (let at: usize = 0; at < standing && standing < 4 * ROW_LABELS; at += 4, to += 8) {
    const hub = load<u32>(at, STANDING)
    store<u32>(to, hub)
    store<u32>(to, load<u32>(hub, DISTANCES), 4)
  }
  for (let at: usize = 0, end = candidatesEnd; at < end; at += 4)
    store<u32>(load<u32>(at, CANDIDATES), UNREACHED, DISTANCES)
  return standing < 4 * ROW_LABELS ? to : 0
}

/** The lowest head first. */
function sortArcs(arcs: usize, arcsEnd: usize): void {
  for (let at = arcs + 8; at < arcsEnd; at += 8) {
    const arc = load<u64>(at)
    const rank = load<u32>(<u32>arc, RANKS)
    let hole = at
    for (; hole > arcs && load<u32>(load<u32>(hole - 8), RANKS) < rank; hole -= 8) store<u64>(hole, load<u64>(hole - 8))
    store<u64>(hole, arc)
  }
}

/** Spreads out the least distance to each hub of a neighbour. Returns the neighbours that count, or -1. */
function gather(arcs: usize, arcsEnd: usize, side: usize): i32 {
  let count: usize = 0
  let voters: i32 = 0
  candidatesEnd = 0
  for (let arc = arcs; arc < arcsEnd; arc += 8) {
    const weight = load<u32>(arc, 4)
    if (load<u32>(load<u32>(arc), DISTANCES) <= weight) continue
    const row = rowOf(load<u32>(arc), side)
    if (count + (load<u32>(row) >> 1) >= 4 * MAX_CANDIDATES) return -1
    for (let at = row + 4, end = endOf(row); at < end; at += 8) {
      const hub = load<u32>(at)
      const known = load<u32>(hub, DISTANCES)
      const least = min(known, load<u32>(at, 4) + weight)
      const isNew = known === UNREACHED
      store<u32>(hub, least, DISTANCES)
      store<u32>(hub, select<u32>(0, load<u32>(hub, VOTES), isNew) + 1, VOTES)
      store<u32>(count, hub, CANDIDATES)
      count += (<usize>(<u32>isNew & <u32>(least !== UNREACHED))) << 2
    }
    work += load<u32>(row) >> 3
    candidatesEnd = count
    store<u32>(4 * voters++, count, RUN_ENDS)
  }
  return voters
}

/** Merges the candidates that stand into one list, and returns its length in bytes. */
function keepCanonical(side: usize, voters: i32): usize {
  let standing: usize = 0
  strikeRedundant(side, voters)
  for (let run = 0, at: usize = 0; run < voters; run++) {
    const list = run === 0 ? STANDING : SURVIVORS
    let survivors: usize = 0
    for (const end = load<u32>(4 * run, RUN_ENDS); at < end; at += 4) {
      const hub = load<u32>(at, CANDIDATES)
      store<u32>(list + survivors, hub)
      survivors += (<usize>(load<u32>(hub, VOTES) !== 0)) << 2
    }
    let unmoved = standing
    standing += survivors
    for (let to = standing - 4; run > 0 && survivors > 0; survivors -= 4, to -= 4) {
      const hub = load<u32>(survivors - 4, SURVIVORS)
      const rank = load<u32>(hub, RANKS)
      for (; unmoved > 0 && load<u32>(load<u32>(unmoved - 4, STANDING), RANKS) > rank; unmoved -= 4, to -= 4) {
        store<u32>(to, load<u32>(unmoved - 4, STANDING), STANDING)
      }
      store<u32>(to, hub, STANDING)
    }
  }
  return standing
}

/** Takes away the votes of the doubtful candidates that fail the cleaning query. */
function strikeRedundant(side: usize, voters: i32): void {
  let doubts: usize = 0
  for (let at: usize = 0, end = candidatesEnd; at < end; at += 4) {
    const hub = load<u32>(at, CANDIDATES)
    store<u32>(doubts, hub, SURVIVORS)
    doubts += (<usize>(load<i32>(hub, VOTES) !== voters)) << 2
  }
  // Their rows are touched first, so that the cache misses overlap.
  let sum: u32 = 0
  for (let at: usize = 0; at < doubts; at += 4) {
    const row = rowOf(load<u32>(at, SURVIVORS), side ^ (sides - 1))
    sum += load<u32>(row) + load<u32>(row, 64) + load<u32>(row, 128) + load<u32>(row, 192)
  }
  store<u32>(0, sum)
  for (let at: usize = 0; at < doubts; at += 4) {
    const hub = load<u32>(at, SURVIVORS)
    store<u32>(hub, <u32>!isRedundant(hub, side), VOTES)
  }
}

function through(label: usize): u32 {
  return load<u32>(load<u32>(label), DISTANCES) + load<u32>(label, 4)
}

/** The cleaning query: does a higher candidate lie on a shortest path to this one? */
function isRedundant(hub: usize, side: usize): bool {
  const row = rowOf(hub, side ^ (sides - 1))
  const distance = load<u32>(hub, DISTANCES)
  // The hub's own label would match, and is hidden.
  store<u32>(hub, UNREACHED, DISTANCES)
  const end = endOf(row)
  let at = row + 4
  let least = UNREACHED
  for (; least > distance && at + 32 <= end; at += 32) {
    least = min(
      min(inline.always(through(at)), inline.always(through(at + 8))),
      min(inline.always(through(at + 16)), inline.always(through(at + 24))),
    )
  }
  for (; least > distance && at < end; at += 8) least = inline.always(through(at))
  store<u32>(hub, distance, DISTANCES)
  work += <u32>(at - row) >> 3
  return least <= distance
}

function hasZeroArc(arcs: usize, arcsEnd: usize): bool {
  for (let arc = arcs; arc < arcsEnd; arc += 8) if (load<u32>(arc, 4) === 0) return true
  return false
}

/** A vertex on a zero cycle with a higher one has no label of its own. */
function doubtOwnLabel(place: usize): void {
  const row = rowOf(place, 0)
  for (let at = row + 4; at < endOf(row); at += 8) store<u32>(load<u32>(at), load<u32>(at, 4), DISTANCES)
  const redundant = isRedundant(place, 0)
  for (let at = row + 4; at < endOf(row); at += 8) store<u32>(load<u32>(at), UNREACHED, DISTANCES)
  for (let side: usize = 0; redundant && side < sides; side++)
    store<u32>(rowOf(place, side), load<u32>(rowOf(place, side)) - 8)
}

/**
 * Encodes the rows of a list from `room` on. An item is where the address of a row is, and the row's two keys. Its
 * first word becomes the row's end, counted from `room`. False when they do not fit.
 */
export function pack(list: usize, listEnd: usize, room: usize, roomEnd: usize): bool {
  let to = room
  let packed: u32 = 0
  for (let item = list; item < listEnd; item += 12) packed += load<u32>(load<u32>(load<u32>(item))) >> 3
  if (room + 9 * <usize>packed + (listEnd - list) + 64 > roomEnd) return false
  for (let item = list; item < listEnd; item += 12) {
    const row = load<u32>(load<u32>(item))
    let next: u32 = 0
    let lane: usize = 0
    for (let at = row + 4, end = endOf(row); at < end; at += 8, lane += 4) {
      const hub = load<u32>(at)
      const rank = load<u32>(hub, RANKS)
      store<u32>(lane, rank - next)
      store<u32>(lane, load<u32>(at, 4), PLANE)
      store<u32>(lane, load<u32>(2 * hub, KEYS), 3 * PLANE)
      store<u32>(lane, load<u32>(2 * hub, KEYS + 4), 4 * PLANE)
      next = rank + 1
    }
    to = packPlanes(<u32>lane >> 2, load<i32>(item, 4), load<i32>(item, 8), to)
    store<u32>(item, to - room)
  }
  labels = packed
  return true
}
