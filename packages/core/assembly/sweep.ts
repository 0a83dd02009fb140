// AssemblyScript. One breadth-first sweep that PLaNTs 128 trees: a vertex has a bit for each in every word.
// src/labeling/sweep.ts lays out the memory and reads the labels. PLaNTing the trees one by one is the twin.

let vertices: usize = 0
let sides: usize = 0
/** The core's arcs and ranks, as the other kernels have them. */
let bounds: usize = 0
let heads: usize = 0
let ranks: usize = 0
/** For each vertex, the trees that have reached it, then those in which it is marked. */
let states: usize = 0
/** The same two words, as its neighbours offer them in this level. */
let offers: usize = 0
/** For each vertex, the trees that label it, then three words for the bits of the level at which they do. */
let labels: usize = 0
/** Lists of vertices: reached by the last level, and offered something in this one. */
let frontier: usize = 0
let offered: usize = 0
/** For each count of trees, a word with the bits of the later ones. */
let laterTrees: usize = 0
/** For each rank from the first root's to the last one's, the roots that are at least as high. */
let rootsUpTo: usize = 0

let frontierSize: usize = 0
let frontierArcs: u32 = 0
let offeredSize: usize = 0
/** What the last pull read. The next reads no more. */
let pullArcs: u32 = 0
let side: usize = 0
let firstRank: i32 = 0
let rankSpan: i32 = 0
/** The trees that gave a label in the last level. No other can give one again. */
let alive: v128 = i32x4.splat(0)
let readArcs: f64 = 0

export function attach(
  count: usize,
  sideCount: usize,
  boundsAt: usize,
  headsAt: usize,
  ranksAt: usize,
  scratch: usize,
): void {
  vertices = count
  sides = sideCount
  bounds = boundsAt
  heads = headsAt
  ranks = ranksAt
  labels = scratch
  states = labels + 64 * count
  offers = states + 32 * count
  laterTrees = offers + 32 * count
  for (let trees: usize = 0; trees <= 128; trees++) {
    for (let tree = trees; tree < 128; tree++) setBit(laterTrees + 16 * trees, tree)
  }
  frontier = laterTrees + 16 * 129
  offered = frontier + 4 * count + 4
  rootsUpTo = offered + 4 * count + 4
}

function setBit(word: usize, bit: usize): void {
  store<u8>(word + (bit >> 3), load<u8>(word + (bit >> 3)) | ((<u8>1) << (<u8>(bit & 7))))
}

/** The trees will grow along the arcs of one side, and the highest root has the rank `first`. */
export function start(arcSide: usize, first: i32, arcs: u32): void {
  memory.fill(states, 0, 32 * vertices)
  side = arcSide
  firstRank = first
  rankSpan = 0
  pullArcs = arcs
  alive = i32x4.splat(-1)
  readArcs = <f64>vertices / 8
}

export function addRoot(tree: usize, vertex: u32, rank: i32): void {
  memory.fill(rootsUpTo + rankSpan, <u8>tree, rank - firstRank - rankSpan)
  rankSpan = rank - firstRank + 1
  store<u8>(rootsUpTo + rankSpan - 1, tree + 1)
  setBit(offers + 32 * vertex, tree)
  store<u32>(offered + 4 * offeredSize++, vertex)
}

/** Settles one level, and finds the next. False when no tree can give another label. */
export function advance(level: u32): bool {
  settle(level)
  if (!v128.any_true(alive)) return false
  // A push writes for each arc, and a pull only reads.
  if (<u64>frontierArcs * 3 < <u64>pullArcs + vertices) push()
  else pull()
  return true
}

export function work(): f64 {
  return readArcs
}

function settle(level: u32): void {
  const nothing = i32x4.splat(0)
  const bit0 = i32x4.splat(-(level & 1))
  const bit1 = i32x4.splat(-((level >> 1) & 1))
  const bit2 = i32x4.splat(-((level >> 2) & 1))
  let labeling = nothing
  let arcs: u32 = 0
  const list = offered
  for (let at = list, end = list + 4 * offeredSize; at < end; at += 4) {
    const vertex = <usize>load<u32>(at)
    const state = states + 32 * vertex
    const offer = offers + 32 * vertex
    const reached = v128.andnot(v128.load(offer), v128.load(state))
    const behind = load<i32>(ranks + 4 * vertex) - firstRank
    const higherRoots = behind < 0 ? 0 : behind >= rankSpan ? 128 : <i32>load<u8>(rootsUpTo + behind)
    const marked = v128.and(reached, v128.or(v128.load(offer, 16), v128.load(laterTrees + 16 * higherRoots)))
    v128.store(offer, nothing)
    v128.store(offer, nothing, 16)
    v128.store(state, v128.or(v128.load(state), reached))
    v128.store(state, v128.or(v128.load(state, 16), marked), 16)
    const row = bounds + 8 * (vertex * sides + side)
    arcs += load<u32>(row, 4) - load<u32>(row)
    const unmarked = v128.andnot(reached, marked)
    if (!v128.any_true(unmarked)) continue
    labeling = v128.or(labeling, unmarked)
    const label = labels + 64 * vertex
    v128.store(label, v128.or(v128.load(label), unmarked))
    v128.store(label, v128.bitselect(bit0, v128.load(label, 16), unmarked), 16)
    v128.store(label, v128.bitselect(bit1, v128.load(label, 32), unmarked), 32)
    v128.store(label, v128.bitselect(bit2, v128.load(label, 48), unmarked), 48)
  }
  readArcs += <f64>(4 * offeredSize)
  alive = labeling
  offered = frontier
  frontier = list
  frontierSize = offeredSize
  frontierArcs = arcs
  offeredSize = 0
}

function push(): void {
  const stateBase = states
  const offerBase = offers
  const headBase = heads
  let listEnd = offered
  for (let at = frontier, end = frontier + 4 * frontierSize; at < end; at += 4) {
    const vertex = <usize>load<u32>(at)
    const reached = v128.and(v128.load(stateBase + 32 * vertex), alive)
    if (!v128.any_true(reached)) continue
    const marked = v128.load(stateBase + 32 * vertex, 16)
    const row = bounds + 8 * (vertex * sides + side)
    for (let arc = headBase + 4 * load<u32>(row), last = headBase + 4 * load<u32>(row, 4); arc < last; arc += 4) {
      const head = load<u32>(arc)
      if (!v128.any_true(v128.andnot(reached, v128.load(stateBase + 32 * head)))) continue
      const offer = offerBase + 32 * head
      const before = v128.load(offer)
      store<u32>(listEnd, head)
      listEnd += v128.any_true(before) ? 0 : 4
      v128.store(offer, v128.or(before, reached))
      v128.store(offer, v128.or(v128.load(offer, 16), marked), 16)
    }
  }
  offeredSize = (listEnd - offered) / 4
  readArcs += 3 * <f64>frontierArcs
}

/** A neighbour that an earlier level reached would have reached this vertex too, so whole states may be combined. */
function pull(): void {
  const stateBase = states
  const headBase = heads
  const trees = alive
  let arcs: u32 = 0
  let listEnd = offered
  for (let vertex: usize = 0, row = bounds + 8 * (side ^ (sides - 1)); vertex < vertices; vertex++, row += 8 * sides) {
    const wanted = v128.andnot(trees, v128.load(stateBase + 32 * vertex))
    if (!v128.any_true(wanted)) continue
    let reached = i32x4.splat(0)
    let marked = reached
    arcs += load<u32>(row, 4) - load<u32>(row)
    for (let arc = headBase + 4 * load<u32>(row), last = headBase + 4 * load<u32>(row, 4); arc < last; arc += 4) {
      const state = stateBase + 32 * load<u32>(arc)
      reached = v128.or(reached, v128.load(state))
      marked = v128.or(marked, v128.load(state, 16))
    }
    reached = v128.and(reached, wanted)
    if (!v128.any_true(reached)) continue
    v128.store(offers + 32 * vertex, reached)
    v128.store(offers + 32 * vertex, marked, 16)
    store<u32>(listEnd, <u32>vertex)
    listEnd += 4
  }
  offeredSize = (listEnd - offered) / 4
  pullArcs = arcs
  readArcs += <f64>arcs + <f64>vertices
}
