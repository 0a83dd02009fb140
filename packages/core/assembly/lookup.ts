// AssemblyScript. The layout is described in src/lookup/labels.ts, and src/lookup/merge.ts is the scalar twin.

const BLOCK_BYTES: usize = 32
const CACHE_LINE_BYTES: usize = 64
/** Enough pairs to keep the memory system busy, few enough for their labels to stay in the first-level cache. */
const GROUP_PAIRS: usize = 16

let blocks: usize = 0
let entries: usize = 0
let sides: usize = 1
/** Exported so that no compiler drops the loads that feed it. */
export let touched: u32 = 0

export function attach(blocksAt: usize, entriesAt: usize, sideCount: usize): void {
  blocks = blocksAt
  entries = entriesAt
  sides = sideCount
}

function rowStart(row: usize): usize {
  return entries + <usize>load<u32>(blocks + (row << 2)) * BLOCK_BYTES
}

/** WebAssembly has no prefetch, but independent loads overlap their cache misses just as well. */
function touch(row: usize): u32 {
  const end = inline.always(rowStart(row + 1))
  let sum: u32 = 0
  for (let at = inline.always(rowStart(row)) & ~(CACHE_LINE_BYTES - 1); at < end; at += CACHE_LINE_BYTES) {
    sum += load<u32>(at)
  }
  return sum
}

/** The sum of distances in each lane whose hubs agree, and all ones elsewhere. */
function sums(hubsA: v128, distancesA: v128, hubsB: v128, distancesB: v128): v128 {
  return v128.or(i32x4.add(distancesA, distancesB), v128.not(i32x4.eq(hubsA, hubsB)))
}

function swapNeighbours(lanes: v128): v128 {
  return v128.shuffle<u32>(lanes, lanes, 1, 0, 3, 2)
}

function swapHalves(lanes: v128): v128 {
  return v128.shuffle<u32>(lanes, lanes, 2, 3, 0, 1)
}

/** Merges two rows a block at a time, comparing four hubs against four, with no branch but the loop's. */
function merge(outRow: usize, inRow: usize): u32 {
  let a = inline.always(rowStart(outRow))
  let b = inline.always(rowStart(inRow))
  const endA = inline.always(rowStart(outRow + 1))
  const endB = inline.always(rowStart(inRow + 1))
  let best = i32x4.splat(-1)
  while (a < endA && b < endB) {
    const hubsA = v128.shuffle<u32>(v128.load(a), v128.load(a, 16), 0, 2, 4, 6)
    const distancesA = v128.shuffle<u32>(v128.load(a), v128.load(a, 16), 1, 3, 5, 7)
    const hubsB = v128.shuffle<u32>(v128.load(b), v128.load(b, 16), 0, 2, 4, 6)
    const distancesB = v128.shuffle<u32>(v128.load(b), v128.load(b, 16), 1, 3, 5, 7)
    const otherHubsA = swapNeighbours(hubsA)
    const otherDistancesA = swapNeighbours(distancesA)
    const otherHubsB = swapHalves(hubsB)
    const otherDistancesB = swapHalves(distancesB)
    const first = i32x4.min_u(
      sums(hubsA, distancesA, hubsB, distancesB),
      sums(otherHubsA, otherDistancesA, hubsB, distancesB),
    )
    const second = i32x4.min_u(
      sums(hubsA, distancesA, otherHubsB, otherDistancesB),
      sums(otherHubsA, otherDistancesA, otherHubsB, otherDistancesB),
    )
    best = i32x4.min_u(best, i32x4.min_u(first, second))
    const lastA = load<u32>(a, 24)
    const lastB = load<u32>(b, 24)
    a += <usize>(lastA <= lastB) * BLOCK_BYTES
    b += <usize>(lastB <= lastA) * BLOCK_BYTES
  }
  best = i32x4.min_u(best, swapHalves(best))
  return i32x4.extract_lane(i32x4.min_u(best, swapNeighbours(best)), 0)
}

/** Two paddings add up to 2^32 - 2, which is above every real sum. */
function asDistance(sum: u32): f64 {
  return sum >= 0xfffffffe ? Infinity : <f64>sum
}

export function distance(from: usize, to: usize): f64 {
  const outRow = from * sides
  const inRow = to * sides + sides - 1
  touched += inline.always(touch(outRow)) + inline.always(touch(inRow))
  return asDistance(merge(outRow, inRow))
}

/** Reads `count` pairs of 32-bit vertices at `pairs`, and writes each pair's distance over it. */
export function distances(pairs: usize, count: usize): void {
  const end = pairs + 8 * count
  let sum: u32 = 0
  for (let group = pairs; group < end; group += 8 * GROUP_PAIRS) {
    const groupEnd = min<usize>(end, group + 8 * GROUP_PAIRS)
    for (let at = group; at < groupEnd; at += 4) sum += load<u32>(blocks + ((load<u32>(at) * sides) << 2))
    for (let at = group; at < groupEnd; at += 8) {
      sum += inline.always(touch(load<u32>(at) * sides)) + inline.always(touch(load<u32>(at, 4) * sides + sides - 1))
    }
    for (let at = group; at < groupEnd; at += 8) {
      store<f64>(at, asDistance(merge(load<u32>(at) * sides, load<u32>(at, 4) * sides + sides - 1)))
    }
  }
  touched += sum
}
