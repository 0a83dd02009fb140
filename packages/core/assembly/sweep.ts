// AssemblyScript. One breadth-first sweep that PLaNTs 128 trees: a vertex has a bit for each in every word.
// src/labeling/sweep.ts lays out the memory and reads the labels. PLaNTing the trees one by one is the twin.

/** A look ahead reads several arcs for each of the labeled vertices, so a level must cost this many times as much. */
const LOOK_AHEAD_SAVING: u64 = 32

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
/** A bit for each vertex: whether it has a state, and whether it has labels to collect. */
let hasState: usize = 0
let hasLabels: usize = 0
/** Lists of vertices: reached by the last level, labeled by it, and offered something in this one. */
let frontier: usize = 0
let labeled: usize = 0
let offered: usize = 0
/** For each count of trees, a word with the bits of the later ones. */
let laterTrees: usize = 0
/** For each rank from the first root's to the last one's, the roots that are at least as high. */
let rootsUpTo: usize = 0
/** The labels that were not collected yet. */
let labelCount: u32 = 0

let frontierSize: usize = 0
let frontierArcs: u32 = 0
let labeledSize: usize = 0
let labeledArcs: u32 = 0
let offeredSize: usize = 0
/** What the last pull read. The next reads no more. */
let pullArcs: u32 = 0
let side: usize = 0
let firstRank: i32 = 0
let rankSpan: i32 = 0
/** The trees that may still give a label. */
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
  hasState = laterTrees + 16 * 129
  hasLabels = hasState + 8 * (count / 64 + 1)
  frontier = hasLabels + 8 * (count / 64 + 1)
  labeled = frontier + 4 * count + 4
  offered = labeled + 4 * count + 4
  rootsUpTo = offered + 4 * count + 4
}

function setBit(word: usize, bit: usize): void {
  store<u8>(word + (bit >> 3), load<u8>(word + (bit >> 3)) | ((<u8>1) << (<u8>(bit & 7))))
}

/** Clears the bits of 64 vertices, and returns them. */
function takeBits(bits: usize, first: usize): u64 {
  const set = load<u64>(bits + (first >> 3))
  store<u64>(bits + (first >> 3), 0)
  return set
}

/** The trees will grow along the arcs of one side, and the highest root has the rank `first`. */
export function start(arcSide: usize, first: i32, arcs: u32): void {
  for (let first: usize = 0; first < vertices; first += 64) {
    for (let set = takeBits(hasState, first); set !== 0; set &= set - 1) {
      const state = states + 32 * (first + <usize>ctz(set))
      v128.store(state, i32x4.splat(0))
      v128.store(state, i32x4.splat(0), 16)
    }
  }
  side = arcSide
  firstRank = first
  rankSpan = 0
  pullArcs = arcs
  alive = i32x4.splat(-1)
  readArcs = <f64>vertices / 4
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
  const pushCost = <u64>frontierArcs * 3
  const pullCost = <u64>pullArcs + vertices
  if ((level & 7) < 7) lookAhead(level + 1, min(pushCost, pullCost))
  if (!v128.any_true(alive)) return false
  if (pushCost < pullCost) push()
  else pull()
  return true
}

export function work(): f64 {
  return readArcs
}

export function takeLabelCount(): u32 {
  const count = labelCount
  labelCount = 0
  return count
}

/** Writes the codes of 64 vertices' labels from `out` on, as table/swept-labels.ts has them. Returns their end. */
export function collect(first: usize, out: usize): usize {
  for (let set = takeBits(hasLabels, first); set !== 0; set &= set - 1) {
    const vertex = first + <usize>ctz(set)
    const label = labels + 64 * vertex
    for (let half: usize = 0; half < 2; half++) {
      const word = label + 8 * half
      const ones = load<u64>(word, 16)
      const twos = load<u64>(word, 32)
      const fours = load<u64>(word, 48)
      const place = <u64>(((vertex & 63) << 10) | (half << 9))
      for (let trees = load<u64>(word); trees !== 0; trees &= trees - 1, out += 2) {
        const tree = ctz(trees)
        const level = ((ones >> tree) & 1) | (((twos >> tree) & 1) << 1) | (((fours >> tree) & 1) << 2)
        store<u16>(out, place | (tree << 3) | level)
      }
    }
    v128.store(label, i32x4.splat(0))
  }
  return out
}

/** The trees whose root is lower than the vertex, and in which it is therefore marked. */
function treesBelow(vertex: usize): v128 {
  const behind = load<i32>(ranks + 4 * vertex) - firstRank
  const higherRoots = behind < 0 ? 0 : behind >= rankSpan ? 128 : <i32>load<u8>(rootsUpTo + behind)
  return v128.load(laterTrees + 16 * higherRoots)
}

/** The trees that have not reached the vertex, and whose root is higher. */
function treesOpenTo(vertex: usize): v128 {
  return v128.not(v128.or(v128.load(states + 32 * vertex), inline.always(treesBelow(vertex))))
}

function addLabels(vertex: usize, trees: v128, level: u32): void {
  const label = labels + 64 * vertex
  // A look ahead may have found them.
  const fresh = v128.andnot(trees, v128.load(label))
  labelCount += <u32>(popcnt(i64x2.extract_lane(fresh, 0)) + popcnt(i64x2.extract_lane(fresh, 1)))
  inline.always(setBit(hasLabels, vertex))
  v128.store(label, v128.or(v128.load(label), fresh))
  v128.store(label, v128.bitselect(i32x4.splat(-(level & 1)), v128.load(label, 16), fresh), 16)
  v128.store(label, v128.bitselect(i32x4.splat(-((level >> 1) & 1)), v128.load(label, 32), fresh), 32)
  v128.store(label, v128.bitselect(i32x4.splat(-((level >> 2) & 1)), v128.load(label, 48), fresh), 48)
}

function settle(level: u32): void {
  const nothing = i32x4.splat(0)
  let labeling = nothing
  let arcs: u32 = 0
  const list = offered
  labeledSize = labeledArcs = 0
  for (let at = list, end = list + 4 * offeredSize; at < end; at += 4) {
    const vertex = <usize>load<u32>(at)
    const state = states + 32 * vertex
    const offer = offers + 32 * vertex
    const reached = v128.andnot(v128.load(offer), v128.load(state))
    const marked = v128.and(reached, v128.or(v128.load(offer, 16), inline.always(treesBelow(vertex))))
    v128.store(offer, nothing)
    v128.store(offer, nothing, 16)
    v128.store(state, v128.or(v128.load(state), reached))
    v128.store(state, v128.or(v128.load(state, 16), marked), 16)
    inline.always(setBit(hasState, vertex))
    const row = bounds + 8 * (vertex * sides + side)
    const degree = load<u32>(row, 4) - load<u32>(row)
    arcs += degree
    const unmarked = v128.andnot(reached, marked)
    if (!v128.any_true(unmarked)) continue
    labeling = v128.or(labeling, unmarked)
    inline.always(addLabels(vertex, unmarked, level))
    store<u32>(labeled + 4 * labeledSize++, <u32>vertex)
    labeledArcs += degree
  }
  readArcs += <f64>(4 * offeredSize)
  alive = labeling
  offered = frontier
  frontier = list
  frontierSize = offeredSize
  frontierArcs = arcs
  offeredSize = 0
}

/**
 * Most of a low root's work would go into carrying marks through its last levels, where few vertices can get a label:
 * only neighbours of the last labeled ones. So this labels just those, if that is much cheaper than the level, and ends
 * each tree in which they have no such neighbour in turn.
 */
function lookAhead(level: u32, levelCost: u64): void {
  if (<u64>labeledArcs * LOOK_AHEAD_SAVING > levelCost) return
  const nothing = i32x4.splat(0)
  let listEnd = offered
  let arcs: u32 = 0
  for (let at = labeled, end = labeled + 4 * labeledSize; at < end; at += 4) {
    const vertex = <usize>load<u32>(at)
    const trees = v128.and(alive, v128.andnot(v128.load(states + 32 * vertex), v128.load(states + 32 * vertex, 16)))
    const row = bounds + 8 * (vertex * sides + side)
    for (let arc = heads + 4 * load<u32>(row), last = heads + 4 * load<u32>(row, 4); arc < last; arc += 4) {
      const head = <usize>load<u32>(arc)
      const offer = v128.and(trees, inline.always(treesOpenTo(head)))
      if (!v128.any_true(offer)) continue
      const before = v128.load(offers + 32 * head)
      v128.store(offers + 32 * head, v128.or(before, offer))
      store<u32>(listEnd, <u32>head)
      listEnd += v128.any_true(before) ? 0 : 4
    }
  }
  let goingOn = nothing
  for (let at = offered; at < listEnd; at += 4) {
    const vertex = <usize>load<u32>(at)
    let trees = v128.load(offers + 32 * vertex)
    v128.store(offers + 32 * vertex, nothing)
    let row = bounds + 8 * (vertex * sides + (side ^ (sides - 1)))
    arcs += load<u32>(row, 4) - load<u32>(row)
    for (let arc = heads + 4 * load<u32>(row), last = heads + 4 * load<u32>(row, 4); arc < last; arc += 4) {
      trees = v128.andnot(trees, v128.load(states + 32 * load<u32>(arc), 16))
    }
    if (!v128.any_true(trees)) continue
    inline.always(addLabels(vertex, trees, level))
    if (!v128.any_true(v128.andnot(trees, goingOn))) continue
    row = bounds + 8 * (vertex * sides + side)
    for (let arc = heads + 4 * load<u32>(row), last = heads + 4 * load<u32>(row, 4); arc < last; arc += 4) {
      goingOn = v128.or(goingOn, v128.and(trees, inline.always(treesOpenTo(load<u32>(arc)))))
    }
  }
  alive = goingOn
  readArcs += 3 * <f64>labeledArcs + <f64>arcs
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
