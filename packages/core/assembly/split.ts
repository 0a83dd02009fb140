// AssemblyScript. Surveys compact rows, and splits them into heads and tails. src/labels/splitter.ts drives it.
import { decode, encode, prepareUnpacking, rowEnd } from "./compact-rows.ts"

const SIGNATURE_BITS: u32 = 128

/** The hubs that may get a lane, a multiple of 128. */
let topHubs: u32 = 0
/** Where only every nth rank is a hub of these rows. */
let hubStride: u32 = 1
/** For each top hub, a bit for each more important hub that is in a row with it. */
let conflicts: usize = 0
/** The top hubs of the row at hand, as bits. */
let present: usize = 0
/** For each top hub, its lane's place in a head times 65,536, plus its tag. Zero for one that has no lane. */
let places: usize = 0
/** For each hub, 16 bits: how near the nearest row is that has it, and under that the signature bit of that row. */
let cells: usize = 0
let planes: usize = 0
let plane: usize = 0

export let entries: f64 = 0
export let longestRow: u32 = 0
let farthestHub: u64 = 0
let farthestTopHub: u64 = 0

export function attach(
  top: u32,
  stride: u32,
  at: usize,
  placesAt: usize,
  cellsAt: usize,
  planesAt: usize,
  planeBytes: usize,
): void {
  prepareUnpacking()
  topHubs = top
  hubStride = stride
  conflicts = at
  present = at + (top * top) / 8
  places = placesAt
  cells = cellsAt
  planes = planesAt
  plane = planeBytes
}

export function farthest(ofTopHubs: bool): f64 {
  return <f64>(ofTopHubs ? farthestTopHub : max(farthestHub, farthestTopHub))
}

function distanceAt(hub: usize, gap: usize): u64 {
  return <u64>load<u32>(hub + gap) | ((<u64>load<u32>(hub + 2 * gap)) << 32)
}

export function survey(start: usize, end: usize): void {
  const gap = plane
  const cellHubs = min(topHubs, SIGNATURE_BITS * hubStride)
  let far = farthestHub
  let farTop = farthestTopHub
  for (let row = start; row < end; row = rowEnd) {
    const last = inline.always(decode(row, planes, gap, true))
    entries += <f64>((last - planes) >> 2)
    longestRow = max(longestRow, <u32>(last - planes) >> 2)
    // A row's cell is the nearest of the first hubs. A hub has the cell of its own row, and so of the rows that have it.
    let nearest = <u64>-1
    let at = planes
    for (; at < last && load<u32>(at) < topHubs; at += 4) {
      const hub = load<u32>(at)
      const distance = inline.always(distanceAt(at, gap))
      farTop = max(farTop, distance)
      nearest = min(nearest, (distance << 11) | hub | -(<u64>(hub >= cellHubs)))
      const target = conflicts + hub * (topHubs >> 3)
      for (let byte: usize = 0; byte <= hub >> 3; byte += 16) {
        v128.store(target + byte, v128.or(v128.load(target + byte), v128.load(present + byte)))
      }
      const word = present + ((hub >> 7) << 4)
      const bit = v128.and(i32x4.eq(i32x4.splat((hub >> 5) & 3), i32x4(0, 1, 2, 3)), i32x4.splat(1 << (hub & 31)))
      v128.store(word, v128.or(v128.load(word), bit))
    }
    for (let byte: usize = 0; byte < topHubs >> 3; byte += 16) v128.store(present + byte, i32x4.splat(0))
    // Rows that no first hub reaches are spread over the bits, by a hub that their neighbours are likely to have too.
    const cell = ((<i64>nearest === -1 ? load<u32>(planes) : <u32>nearest & 2047) / hubStride) % SIGNATURE_BITS
    for (at = planes; at < last; at += 4) {
      const distance = inline.always(distanceAt(at, gap))
      const place = cells + 2 * load<u32>(at)
      far = max(far, distance)
      store<u16>(place, max<u32>(load<u16>(place), ((<u32>clz(distance)) << 8) | cell))
    }
  }
  farthestHub = far
  farthestTopHub = farTop
}

function splitRows<Lane>(
  start: usize,
  end: usize,
  head: usize,
  headBytes: usize,
  tails: usize,
  ends: usize,
  sumBits: u32,
  ceiling: u64,
  wide: bool,
): void {
  const gap = plane
  let tail = tails
  for (let row = start; row < end; row = rowEnd, head += headBytes, ends += 4) {
    const last = inline.always(decode(row, planes, gap, wide))
    let kept = planes
    let at = planes
    // With no branch on whether a hub has a lane: one that has none writes over the signature, which is not made yet.
    for (; at < last && load<u32>(at) < topHubs; at += 4) {
      const hub = load<u32>(at)
      const distance = wide ? inline.always(distanceAt(at, gap)) : <u64>load<u32>(at + gap)
      const place = load<u32>(places + 4 * hub)
      store<Lane>(head + (place >> 16), <Lane>(((<u64>(place & 0xffff)) << sumBits) | (ceiling - distance)))
      store<u32>(kept, hub)
      store<u32>(kept + gap, <u32>distance)
      if (wide) store<u32>(kept + 2 * gap, <u32>(distance >> 32))
      kept += (<usize>(place === 0)) << 2
    }
    for (; at < last; at += 4, kept += 4) {
      store<u32>(kept, load<u32>(at))
      store<u32>(kept + gap, load<u32>(at + gap))
      if (wide) store<u32>(kept + 2 * gap, load<u32>(at + 2 * gap))
    }
    let low: u64 = 0
    let high: u64 = 0
    let next: u32 = 0
    for (at = planes; at < kept; at += 4) {
      const hub = load<u32>(at)
      const cell = <u64>load<u8>(cells + 2 * hub)
      low |= ((cell >> 6) ^ 1) << cell
      high |= (cell >> 6) << cell
      store<u32>(at, hub - next)
      next = hub + 1
    }
    store<u64>(head, low)
    store<u64>(head, high, 8)
    entries += <f64>((kept - planes) >> 2)
    tail = inline.always(encode(planes, <u32>(kept - planes) >> 2, gap, wide, tail))
    store<u32>(ends, tail - tails)
  }
}

/** `heads` must be zeroed. Writes the tails as compact rows, and where each one ends. */
export function split(
  start: usize,
  end: usize,
  heads: usize,
  headBytes: usize,
  tails: usize,
  ends: usize,
  laneBytes: u32,
  sumBits: u32,
  ceiling: f64,
  wide: bool,
): void {
  if (laneBytes === 1) splitRows<u8>(start, end, heads, headBytes, tails, ends, sumBits, <u64>ceiling, wide)
  else if (laneBytes === 2) splitRows<u16>(start, end, heads, headBytes, tails, ends, sumBits, <u64>ceiling, wide)
  else if (laneBytes === 4) splitRows<u32>(start, end, heads, headBytes, tails, ends, sumBits, <u64>ceiling, wide)
  else splitRows<u64>(start, end, heads, headBytes, tails, ends, sumBits, <u64>ceiling, wide)
}
