// AssemblyScript. src/labels/labels.ts describes the layout, and src/labels/scalar-lookup.ts is the twin.
import { decode, prepareUnpacking } from "./compact-rows.ts"

const LINE_BYTES: usize = 64
const SIGNATURE_BYTES: usize = 16
/** Enough pairs to keep the memory system busy, few enough for their rows to stay in the first-level cache. */
const GROUP_PAIRS: usize = 32
/** Of a pair that is put off: its two rows, and the address of its result. */
const DEFERRED_BYTES: usize = 12
const LOW_62_BITS: u64 = <u64>-1 >> 2

let sides: usize = 1
let heads: usize = 0
let headBytes: usize = 0
let laneBytes: u32 = 0
let tagMask: u64 = 0
let twiceCeiling: u64 = 0
let tailStarts: usize = 0
let tails: usize = 0
let wide: bool = false
let eager: bool = false

/** Otherwise no slot is locked, since a lock holds up the next query. */
let shared: bool = false
let slots: usize = 0
let slotsEnd: usize = 0
let slotBytes: usize = 0
let deferredAt: usize = 0
let planesAt: usize = 0
let plane: usize = 0
/** The slot that this thread had last, which no other thread is likely to want. */
let slot: usize = 0

/** The tail that is in the first planes since the slot was taken. A search for the nearest asks for one again and again. */
let decodedRow: usize = 0
let decodedEnd: usize = 0

/** Exported so that no compiler drops the loads that feed it. */
export let touched: u32 = 0

export function attachRows(sideCount: usize, startsAt: usize, tailsAt: usize, isWide: bool, isEager: bool): void {
  prepareUnpacking()
  sides = sideCount
  tailStarts = startsAt
  tails = tailsAt
  wide = isWide
  eager = isEager
}

export function attachHeads(at: usize, bytes: usize, bytesPerLane: u32, sumBits: u32, ceiling: f64): void {
  heads = at
  headBytes = bytes
  laneBytes = bytesPerLane
  tagMask = ((<u64>1) << min<u32>(8 * bytesPerLane, 62)) - ((<u64>1) << sumBits)
  twiceCeiling = 2 * <u64>ceiling
}

export function attachSlots(
  at: usize,
  count: usize,
  bytes: usize,
  pairs: usize,
  planeBytes: usize,
  isShared: bool,
): void {
  shared = isShared
  slots = at
  slot = at
  slotsEnd = at + count * bytes
  slotBytes = bytes
  deferredAt = LINE_BYTES + 8 * pairs
  planesAt = deferredAt + DEFERRED_BYTES * pairs + LINE_BYTES
  plane = planeBytes
}

/** Takes a scratch slot, and returns where its pairs go. Slots are held for microseconds, so waiting is short. */
export function lock(): usize {
  decodedRow = <usize>-1
  if (!shared) return slot + LINE_BYTES
  while (atomic.xchg<u32>(slot, 1) !== 0) slot = slot + slotBytes < slotsEnd ? slot + slotBytes : slots
  return slot + LINE_BYTES
}

export function unlock(): void {
  if (shared) atomic.store<u32>(slot, 0)
}

/** WebAssembly has no prefetch, but independent loads overlap their cache misses just as well. */
function touch(start: usize, end: usize): u32 {
  let sum: u32 = 0
  for (let at = start & ~(LINE_BYTES - 1); at < end; at += LINE_BYTES) sum += load<u32>(at)
  return sum
}

function tailOf(row: usize): usize {
  return tails + load<u32>(tailStarts + 4 * row)
}

function touchTail(row: usize): u32 {
  return inline.always(touch(inline.always(tailOf(row)), inline.always(tailOf(row + 1))))
}

function swapHalves(lanes: v128): v128 {
  return v128.shuffle<u32>(lanes, lanes, 2, 3, 0, 1)
}

function swapNeighbours(lanes: v128): v128 {
  return v128.shuffle<u32>(lanes, lanes, 1, 0, 3, 2)
}

function greater<Lane>(a: v128, b: v128): v128 {
  // There is no maximum of 64-bit integers, but doubles with a small enough exponent order as their bits do.
  return sizeof<Lane>() === 8 ? f64x2.pmax(a, v128.and(b, i64x2.splat(LOW_62_BITS))) : v128.max<Lane>(a, b)
}

/**
 * A tag plus the complement of another is all ones only if they are equal, and a nearer hub has more left of its
 * ceiling. So the greatest sum over the lanes is that of the best shared hub.
 */
function bestLane<Lane>(a: usize, b: usize): u64 {
  const complement = v128.splat<Lane>(<Lane>tagMask)
  let best = i32x4.splat(0)
  for (let at = SIGNATURE_BYTES; at < headBytes; at += 16) {
    best = inline.always(
      greater<Lane>(best, v128.add<Lane>(v128.xor(v128.load(a + at), complement), v128.load(b + at))),
    )
  }
  best = inline.always(greater<Lane>(best, swapHalves(best)))
  if (sizeof<Lane>() < 8) best = inline.always(greater<Lane>(best, swapNeighbours(best)))
  if (sizeof<Lane>() < 4) best = inline.always(greater<Lane>(best, i32x4.shr_u(best, 16)))
  if (sizeof<Lane>() < 2) best = inline.always(greater<Lane>(best, i32x4.shr_u(best, 8)))
  return <u64>v128.extract_lane<Lane>(best, 0)
}

/** All ones stands for infinity. */
function throughHeads(a: usize, b: usize): u64 {
  let best: u64
  if (laneBytes === 4) best = inline.always(bestLane<u32>(a, b))
  else if (laneBytes === 2) best = inline.always(bestLane<u16>(a, b))
  else if (laneBytes === 1) best = inline.always(bestLane<u8>(a, b))
  else best = inline.always(bestLane<u64>(a, b))
  return (twiceCeiling + tagMask - best) | -(<u64>(best <= tagMask))
}

function tailsMayMeet(a: usize, b: usize): bool {
  return v128.any_true(v128.and(v128.load(a), v128.load(b)))
}

/** For each of four hubs of one row, the word that another row has for it. `match0` to `match3` say where that is. */
function matched(words: v128, match0: v128, match1: v128, match2: v128, match3: v128): v128 {
  return v128.or(
    v128.or(v128.and(match0, words), v128.and(match1, swapNeighbours(words))),
    v128.or(v128.and(match2, swapHalves(words)), v128.and(match3, swapNeighbours(swapHalves(words)))),
  )
}

/** Decodes two tails, and merges them four hubs against four, with no branch but the loop's. */
function merge(outRow: usize, inRow: usize, isWide: bool): u64 {
  const gap = plane
  let a = slot + planesAt
  let b = a + 3 * gap
  if (outRow !== decodedRow) decodedEnd = inline.always(decode(inline.always(tailOf(outRow)), a, gap, isWide))
  decodedRow = outRow
  const endA = decodedEnd
  const endB = inline.always(decode(inline.always(tailOf(inRow)), b, gap, isWide))
  v128.store(endA, i32x4.splat(-1))
  v128.store(endB, i32x4.splat(-2))
  const none = isWide ? i64x2.splat(LOW_62_BITS) : i32x4.splat(-1)
  let best = none
  while (a < endA && b < endB) {
    const hubsA = v128.load(a)
    const hubsB = v128.load(b)
    const match0 = i32x4.eq(hubsA, hubsB)
    const match1 = i32x4.eq(hubsA, swapNeighbours(hubsB))
    const match2 = i32x4.eq(hubsA, swapHalves(hubsB))
    const match3 = i32x4.eq(hubsA, swapNeighbours(swapHalves(hubsB)))
    const shared = v128.or(v128.or(match0, match1), v128.or(match2, match3))
    const lowA = v128.or(v128.load(a + gap), v128.not(shared))
    const lowB = inline.always(matched(v128.load(b + gap), match0, match1, match2, match3))
    if (isWide) {
      const highA = v128.bitselect(v128.load(a + 2 * gap), i32x4.splat(0x3fffffff), shared)
      const highB = inline.always(matched(v128.load(b + 2 * gap), match0, match1, match2, match3))
      const first = i64x2.add(v128.shuffle<u32>(lowA, highA, 0, 4, 1, 5), v128.shuffle<u32>(lowB, highB, 0, 4, 1, 5))
      const second = i64x2.add(v128.shuffle<u32>(lowA, highA, 2, 6, 3, 7), v128.shuffle<u32>(lowB, highB, 2, 6, 3, 7))
      best = f64x2.pmin(best, f64x2.pmin(first, second))
    } else best = i32x4.min_u(best, i32x4.add(lowA, lowB))
    const lastA = load<u32>(a, 12)
    const lastB = load<u32>(b, 12)
    a += (<usize>(lastA <= lastB)) << 4
    b += (<usize>(lastB <= lastA)) << 4
  }
  if (isWide) {
    const least = <u64>i64x2.extract_lane(f64x2.pmin(best, swapHalves(best)), 0)
    return least | -(<u64>(least === LOW_62_BITS))
  }
  best = i32x4.min_u(best, swapHalves(best))
  const least = <u32>i32x4.extract_lane(i32x4.min_u(best, swapNeighbours(best)), 0)
  return <u64>least | -(<u64>(least === 0xffffffff))
}

function throughTails(outRow: usize, inRow: usize): u64 {
  return wide ? inline.always(merge(outRow, inRow, true)) : inline.always(merge(outRow, inRow, false))
}

/** With no branch, since a directed graph may have as many pairs that are out of reach as not. */
function asDistance(sum: u64): f64 {
  return reinterpret<f64>(select<u64>(0x7ff0000000000000, reinterpret<u64>(<f64>(<i64>sum)), <i64>sum < 0))
}

export function distance(from: usize, to: usize): f64 {
  const outRow = from * sides
  const inRow = to * sides + sides - 1
  const a = heads + outRow * headBytes
  const b = heads + inRow * headBytes
  if (eager) touched += inline.always(touchTail(outRow)) + inline.always(touchTail(inRow))
  else touched = <u32>(inline.always(tailOf(outRow)) + inline.always(tailOf(inRow)))
  let best = <u64>-1
  if (headBytes > 0) {
    best = inline.always(throughHeads(a, b))
    if (!inline.always(tailsMayMeet(a, b))) return inline.always(asDistance(best))
  }
  if (!eager) touched += inline.always(touchTail(outRow)) + inline.always(touchTail(inRow))
  lock()
  best = min(best, throughTails(outRow, inRow))
  unlock()
  return inline.always(asDistance(best))
}

/** Reads `count` pairs of 32-bit vertices from the slot that this thread holds, and writes each distance over its pair. */
export function distances(count: usize): void {
  const end = slot + LINE_BYTES + 8 * count
  let deferredEnd = slot + deferredAt
  let sum: u32 = 0
  for (let group = slot + LINE_BYTES; group < end; group += 8 * GROUP_PAIRS) {
    const groupEnd = min<usize>(end, group + 8 * GROUP_PAIRS)
    for (let at = group; at < groupEnd; at += 8) {
      const a = heads + load<u32>(at) * sides * headBytes
      const b = heads + (load<u32>(at, 4) * sides + sides - 1) * headBytes
      // The heads have one size, so this loop ends when the processor expects it to.
      for (let byte: usize = 0; byte < headBytes; byte += LINE_BYTES) sum += load<u32>(a + byte) + load<u32>(b + byte)
    }
    for (let at = group; at < groupEnd; at += 8) {
      const outRow = load<u32>(at) * sides
      const inRow = load<u32>(at, 4) * sides + sides - 1
      const a = heads + outRow * headBytes
      const b = heads + inRow * headBytes
      store<f64>(at, headBytes > 0 ? inline.always(asDistance(inline.always(throughHeads(a, b)))) : Infinity)
      store<u32>(deferredEnd, outRow)
      store<u32>(deferredEnd, inRow, 4)
      store<u32>(deferredEnd, at, 8)
      deferredEnd += DEFERRED_BYTES * (<usize>(headBytes === 0) | <usize>inline.always(tailsMayMeet(a, b)))
    }
  }
  for (let group = slot + deferredAt; group < deferredEnd; group += DEFERRED_BYTES * GROUP_PAIRS) {
    const groupEnd = min<usize>(deferredEnd, group + DEFERRED_BYTES * GROUP_PAIRS)
    for (let at = group; at < groupEnd; at += DEFERRED_BYTES) {
      sum += <u32>inline.always(tailOf(load<u32>(at))) + <u32>inline.always(tailOf(load<u32>(at, 4)))
    }
    for (let at = group; at < groupEnd; at += DEFERRED_BYTES) {
      sum += inline.always(touchTail(load<u32>(at))) + inline.always(touchTail(load<u32>(at, 4)))
    }
    for (let at = group; at < groupEnd; at += DEFERRED_BYTES) {
      const result = <usize>load<u32>(at, 8)
      const sums = f64x2.splat(inline.always(asDistance(throughTails(load<u32>(at), load<u32>(at, 4)))))
      v128.store64_lane(result, f64x2.pmin(sums, v128.load64_splat(result)), 0)
    }
  }
  touched += sum
}

/** Writes each used lane as its number above its tag, and its distance. Returns the address after the last. */
function unpackLanes<Lane>(head: usize, hubs: usize, gap: usize): usize {
  const sumBits = ctz(tagMask)
  const ceiling = twiceCeiling >> 1
  let to = hubs
  for (let block = SIGNATURE_BYTES; block < headBytes; block += 16) {
    const tags = v128.and(v128.load(head + block), v128.splat<Lane>(<Lane>tagMask))
    for (let used = v128.bitmask<Lane>(v128.ne<Lane>(tags, i32x4.splat(0))); used !== 0; used &= used - 1, to += 4) {
      const offset = block + sizeof<Lane>() * ctz(used)
      const word = <u64>load<Lane>(head + offset)
      const distance = ceiling - (word & ~((<u64>-1) << sumBits))
      store<u32>(to, ((<u32>((offset - SIGNATURE_BYTES) / sizeof<Lane>())) << 16) | <u32>((word & tagMask) >> sumBits))
      store<u32>(to + gap, <u32>distance)
      if (sizeof<Lane>() === 8) store<u32>(to + 2 * gap, <u32>(distance >> 32))
      else if (wide) store<u32>(to + 2 * gap, 0)
    }
  }
  return to
}

/**
 * Unpacks a row into the first three planes of a slot, which it locks. The slot starts with the number of entries from
 * the head, the number of all, and where the planes are. Returns its address.
 */
export function unpack(row: usize): usize {
  const counts = lock()
  const hubs = slot + planesAt
  const head = heads + row * headBytes
  let middle: usize
  if (laneBytes === 4) middle = unpackLanes<u32>(head, hubs, plane)
  else if (laneBytes === 2) middle = unpackLanes<u16>(head, hubs, plane)
  else if (laneBytes === 1) middle = unpackLanes<u8>(head, hubs, plane)
  else middle = unpackLanes<u64>(head, hubs, plane)
  store<u32>(counts, <u32>(middle - hubs) >> 2)
  store<u32>(counts, <u32>(decode(tailOf(row), middle, plane, wide) - hubs) >> 2, 4)
  store<u32>(counts, <u32>hubs >> 2, 8)
  return counts
}
