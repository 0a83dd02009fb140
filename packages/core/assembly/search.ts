// AssemblyScript. Searches of the core, on a copy that src/labeling/simd-search.ts makes. `plantSearch` and
// `writePreorder` are the scalar twins, and have the reasons.

const UNREACHED: u32 = 0x7fffffff
const MARKED: u32 = 1
const SETTLED: u32 = 2
const COVERED: u32 = 4
const FORWARD_BELOW: u32 = 16

/** The root's hubs that are nearer than all higher ones: a rank and a distance each, and then one that stops a scan. */
const STEPS: usize = 0
const MAX_STEPS: usize = 32
/** For each slot four words: its distance, its state and its rank. */
export const SLOTS: usize = 512
const STATE: usize = SLOTS + 4
const RANK: usize = SLOTS + 8

let sides: usize = 1
let byHub: usize = 0
let arcBounds: usize = 0
let heads: usize = 0
let weights: usize = 0
let rowBounds: usize = 0
let entries: usize = 0
let reached: usize = 0
let reachedEnd: usize = 0
/** A 4-ary heap of a distance above a slot, and later the stack of a walk. */
let heap: usize = 0
let heapSize: usize = 0
/** What a search found: pairs of words. */
let found: usize = 0

/** Arcs relaxed and label entries read, and the vertices looked at, by the last search. */
export let work: u32 = 0
export let explored: u32 = 0

export function attach(
  sideCount: usize,
  byHubAt: usize,
  arcBoundsAt: usize,
  headsAt: usize,
  weightsAt: usize,
  rowBoundsAt: usize,
  reachedAt: usize,
  heapAt: usize,
  foundAt: usize,
  entriesAt: usize,
): void {
  sides = sideCount
  byHub = byHubAt
  arcBounds = arcBoundsAt
  heads = headsAt
  weights = weightsAt
  rowBounds = rowBoundsAt
  reached = reachedEnd = reachedAt
  heap = heapAt
  found = foundAt
  entries = entriesAt
}

function push(distance: u32, slot: u32): void {
  const base = heap
  const key = ((<u64>distance) << 32) | slot
  let hole = heapSize++
  for (; hole > 0 && load<u64>(base + 8 * ((hole - 1) >> 2)) > key; hole = (hole - 1) >> 2) {
    store<u64>(base + 8 * hole, load<u64>(base + 8 * ((hole - 1) >> 2)))
  }
  store<u64>(base + 8 * hole, key)
}

function pop(): u32 {
  const base = heap
  const top = load<u32>(base)
  const size = --heapSize
  const key = load<u64>(base + 8 * size)
  // What lies past the end never wins, so a group of children needs no bounds.
  v128.store(base + 8 * size, i64x2.splat(-1))
  store<u64>(base + 8 * size, -1, 16)
  let hole: usize = 0
  for (let first: usize = 1; first < size; first = 4 * hole + 1) {
    const at = base + 8 * first
    const left = first + <usize>(load<u64>(at, 8) < load<u64>(at))
    const right = first + 2 + <usize>(load<u64>(at, 24) < load<u64>(at, 16))
    const leftKey = min(load<u64>(at), load<u64>(at, 8))
    const rightKey = min(load<u64>(at, 16), load<u64>(at, 24))
    const least = min(leftKey, rightKey)
    if (least >= key) break
    store<u64>(base + 8 * hole, least)
    hole = left + ((right - left) & -(<usize>(rightKey < leftKey)))
  }
  store<u64>(base + 8 * hole, key)
  return top
}

function reach(slot: u32): void {
  store<u32>(reachedEnd, slot)
  reachedEnd += 4
}

function reset(): void {
  for (let at = reached, end = reachedEnd; at < end; at += 4)
    store<u64>(16 * load<u32>(at), ((<u64>MARKED) << 32) | UNREACHED, SLOTS)
  reachedEnd = reached
  heapSize = 0
}

/** Spreads out a row's hubs among the first `topHubs`, or takes them away again. False if it has none. */
function loadRoot(row: usize, topHubs: u32, clears: bool): bool {
  let steps: usize = 0
  let least = UNREACHED
  const end = entries + 4 * load<u32>(rowBounds + 8 * row, 4)
  for (let at = entries + 4 * load<u32>(rowBounds + 8 * row); at < end && load<u32>(at) < topHubs; at += 8) {
    const distance = load<u32>(at, 4)
    store<u32>(byHub + 4 * load<u32>(at), clears ? UNREACHED : distance)
    work++
    if (clears || distance >= least) continue
    least = distance
    if (steps < MAX_STEPS) store<u32>(8 * steps++, load<u32>(at), STEPS)
    store<u32>(8 * steps - 4, least, STEPS)
  }
  store<u64>(8 * steps, UNREACHED, STEPS)
  return steps > 0
}

function through(hubs: usize, label: usize): u32 {
  return load<u32>(hubs + 4 * load<u32>(label)) + load<u32>(label, 4)
}

/** The distance query, through the first `topHubs` entries of a row. */
function covers(row: usize, distance: u32, topHubs: u32): bool {
  let step: usize = 0
  while (load<u32>(step, STEPS + 4) > distance) step += 8
  const highest = load<u32>(step, STEPS)
  if (highest === UNREACHED) return false
  const hubs = byHub
  const first = load<u32>(rowBounds + 8 * row)
  const start = entries + 4 * first
  const end = start + 8 * min((load<u32>(rowBounds + 8 * row, 4) - first) >> 1, topHubs)
  let least = UNREACHED
  let from = start
  let to = end
  if (highest < FORWARD_BELOW) {
    for (; least > distance && from + 32 <= end; from += 32) {
      least = min(
        min(inline.always(through(hubs, from)), inline.always(through(hubs, from + 8))),
        min(inline.always(through(hubs, from + 16)), inline.always(through(hubs, from + 24))),
      )
    }
  } else {
    for (; least > distance && to >= start + 32; to -= 32) {
      least = min(
        min(inline.always(through(hubs, to - 8)), inline.always(through(hubs, to - 16))),
        min(inline.always(through(hubs, to - 24)), inline.always(through(hubs, to - 32))),
      )
      if (load<u32>(to - 32) > highest) continue
      work += <u32>(end - to + 32) >> 3
      return least <= distance
    }
  }
  for (; least > distance && from < to; from += 8) least = inline.always(through(hubs, from))
  work += <u32>(from - start + end - to) >> 3
  return least <= distance
}

function search(root: u32, side: usize, markingHubs: u32, pruningHubs: u32): void {
  const labelSide = side ^ (sides - 1)
  work = explored = 0
  const prunes = loadRoot(root * sides + side, pruningHubs, false)
  store<u64>(16 * root, 0, SLOTS)
  reach(root)
  if (!prunes || !covers(root * sides + labelSide, 0, pruningHubs)) push(0, root)
  const toWeight = weights - heads
  let unmarkedInQueue: i32 = 1
  let farthestUnmarked: u32 = 0
  while (heapSize > 0 && (unmarkedInQueue > 0 || load<u32>(heap, 4) <= farthestUnmarked)) {
    const vertex = pop()
    const mark = load<u32>(16 * vertex, STATE)
    if (mark & SETTLED) continue
    const distance = load<u32>(16 * vertex, SLOTS)
    store<u32>(16 * vertex, mark | SETTLED, STATE)
    explored++
    if (mark === 0) {
      unmarkedInQueue--
      farthestUnmarked = distance
    }
    const row = arcBounds + 8 * (vertex * sides + side)
    work += load<u32>(row, 4) - load<u32>(row)
    for (let arc = heads + 4 * load<u32>(row), end = heads + 4 * load<u32>(row, 4); arc < end; arc += 4) {
      const head = load<u32>(arc)
      const known = load<u32>(16 * head, SLOTS)
      const offered = distance + load<u32>(arc + toWeight)
      if (offered > known) continue
      const state = load<u32>(16 * head, STATE)
      if (offered === known) {
        if (mark !== MARKED || state & MARKED) continue
        if (state === SETTLED) push(known, head)
        else unmarkedInQueue--
        store<u32>(16 * head, MARKED, STATE)
        continue
      }
      const rank = load<u32>(16 * head, RANK)
      if (known === UNREACHED) reach(head)
      store<u32>(16 * head, offered, SLOTS)
      const mayBeCovered = prunes && (known === UNREACHED || (state & COVERED) !== 0)
      if (mayBeCovered && (rank < pruningHubs || covers(head * sides + labelSide, offered, pruningHubs))) {
        store<u32>(16 * head, MARKED | COVERED, STATE)
        explored++
        continue
      }
      const next = rank < markingHubs ? MARKED : mark
      unmarkedInQueue += <i32>(state & MARKED) - <i32>next
      store<u32>(16 * head, next, STATE)
      inline.always(push(offered, head))
    }
  }
  loadRoot(root * sides + side, pruningHubs, true)
}

/** PLaNTs a tree. Finds each labeled row with its distance, and returns their number. */
export function plant(root: u32, side: usize, pruningHubs: u32): usize {
  search(root, side, load<u32>(16 * root, RANK), pruningHubs)
  let to = found
  for (let at = reached, end = reachedEnd; at < end; at += 4) {
    const slot = load<u32>(at)
    store<u32>(to, <u32>(slot * sides + (side ^ (sides - 1))))
    store<u32>(to, load<u32>(16 * slot, SLOTS), 4)
    to += (<usize>(load<u32>(16 * slot, STATE) === SETTLED)) << 3
  }
  reset()
  return (to - found) >> 3
}

/** Grows a sampled tree. Finds its slots in preorder, each with its parent's index, and returns their number. */
export function sample(root: u32, side: usize, ranked: u32, pruningHubs: u32): usize {
  search(root, side, ranked, pruningHubs)
  const toWeight = weights - heads
  let index: u32 = 0
  let top = heap + (load<u32>(16 * root, STATE) === SETTLED ? 8 : 0)
  store<u32>(heap, root)
  store<i32>(heap, -1, 4)
  store<u32>(16 * root, 0, STATE)
  for (; top > heap; index++) {
    top -= 8
    const vertex = load<u32>(top)
    const distance = load<u32>(16 * vertex, SLOTS)
    store<u64>(found + 8 * index, load<u64>(top))
    const row = arcBounds + 8 * (vertex * sides + side)
    for (let arc = heads + 4 * load<u32>(row), end = heads + 4 * load<u32>(row, 4); arc < end; arc += 4) {
      const head = load<u32>(arc)
      if (load<u64>(16 * head, SLOTS) !== (((<u64>SETTLED) << 32) | (distance + load<u32>(arc + toWeight)))) continue
      store<u32>(16 * head, 0, STATE)
      store<u32>(top, head)
      store<u32>(top, index, 4)
      top += 8
    }
  }
  reset()
  return index
}
