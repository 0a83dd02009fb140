// A row as index files hold it, and as the tail of a row in memory. docs/index-format.md is the specification.
import type { Entries } from "./entries.ts"

const GROUP_ENTRIES = 8
/** A number of up to this many bits lies within four bytes, wherever it starts. Wider ones take all 32. */
const WIDEST_PACKED = 25
const HIGH_WORD = 2 ** 32

/** Decoders read, and the encoder writes, up to this many bytes past a row's end. */
export const SLACK_BYTES = 64

/** Consecutive rows, end to end. Plain data. */
export interface RowChunk {
  /** The rows, and then `SLACK_BYTES` more. */
  readonly bytes: Uint8Array
  /** Where each row ends. */
  readonly ends: Uint32Array
}

export const bytesInChunk = ({ ends }: RowChunk): number => ends.at(-1) ?? 0

export const viewOf = ({ buffer, byteOffset, length }: Uint8Array): DataView => new DataView(buffer, byteOffset, length)

/** The most that a row of `count` entries takes. */
export const mostRowBytes = (count: number): number => 5 + 13 * count

const maskOf = (width: number): number => (width === 32 ? -1 : (1 << width) - 1)

/** Appends the row at `start` to `into`. Returns its end. */
export function decodeRow(view: DataView, start: number, into: Entries): number {
  let at = start
  let count = 0
  for (let shift = 0, byte = 128; byte >= 128; shift += 7) {
    byte = view.getUint8(at++)
    count |= (byte & 127) << shift
  }
  into.reserve(count)
  const { hubs, distances } = into
  const end = into.length + count
  let first = into.length
  for (let hub = -1; first < end; ) {
    const last = Math.min(end, first + GROUP_ENTRIES)
    const gapWidth = view.getUint8(at)
    const width = view.getUint8(at + 1)
    const lowWidth = Math.min(width, 32)
    const gaps = at + 2
    const lows = gaps + (((last - first) * gapWidth + 7) >> 3)
    const gapMask = maskOf(gapWidth)
    const lowMask = maskOf(lowWidth)
    for (let entry = first, gap = 0, low = 0; entry < last; entry++, gap += gapWidth, low += lowWidth) {
      hub += 1 + ((view.getInt32(gaps + (gap >> 3), true) >> (gap & 7)) & gapMask)
      hubs[entry] = hub
      distances[entry] = ((view.getInt32(lows + (low >> 3), true) >> (low & 7)) & lowMask) >>> 0
    }
    at = lows + (((last - first) * lowWidth + 7) >> 3)
    if (width > 32) {
      for (let entry = first, bit = 0; entry < last; entry++, bit += width - 32) {
        distances[entry] += HIGH_WORD * ((view.getInt32(at + (bit >> 3), true) >> (bit & 7)) & maskOf(width - 32))
      }
      at += ((last - first) * (width - 32) + 7) >> 3
    }
    first = last
  }
  into.length = first
  return at
}

const numberAt = (view: DataView, run: number, index: number, width: number): number =>
  (view.getInt32(run + ((index * width) >> 3), true) >> ((index * width) & 7)) & maskOf(width)

/** The distance that the row at `start` has for a hub, or `Infinity`. It unpacks no other. */
export function findInRow(view: DataView, start: number, wanted: number): number {
  let at = start
  let left = 0
  for (let shift = 0, byte = 128; byte >= 128; shift += 7) {
    byte = view.getUint8(at++)
    left |= (byte & 127) << shift
  }
  for (let hub = -1; left > 0; left -= GROUP_ENTRIES) {
    const count = Math.min(left, GROUP_ENTRIES)
    const gapWidth = view.getUint8(at)
    const width = view.getUint8(at + 1)
    const lowWidth = Math.min(width, 32)
    const lows = at + 2 + ((count * gapWidth + 7) >> 3)
    const highs = lows + ((count * lowWidth + 7) >> 3)
    for (let entry = 0; entry < count; entry++) {
      hub += 1 + numberAt(view, at + 2, entry, gapWidth)
      if (hub < wanted) continue
      if (hub > wanted) return Infinity
      const low = numberAt(view, lows, entry, lowWidth) >>> 0
      return width > 32 ? low + HIGH_WORD * numberAt(view, highs, entry, width - 32) : low
    }
    at = highs + ((count * (width - lowWidth) + 7) >> 3)
  }
  return Infinity
}

const gaps = new Int32Array(GROUP_ENTRIES)
const lows = new Int32Array(GROUP_ENTRIES)

function widthOf(allBits: number): number {
  const width = 32 - Math.clz32(allBits)
  return width > WIDEST_PACKED ? 32 : width
}

function packRun(view: DataView, start: number, numbers: Int32Array, count: number, width: number): number {
  let pending = 0
  for (let at = 0, bit = 0; at < count; at++, bit += width) {
    pending |= numbers[at] << (bit & 7)
    view.setInt32(start + (bit >> 3), pending, true)
    const written = ((bit & 7) + width) & ~7
    pending = written === 32 ? 0 : pending >>> written
  }
  return start + ((count * width + 7) >> 3)
}

/** Writes entries that are sorted by hub as a row at `start`. Returns its end. */
export function encodeRow(view: DataView, start: number, { hubs, distances, length }: Entries): number {
  let at = start
  let rest = length
  for (; rest >= 128; rest >>= 7) view.setUint8(at++, rest | 128)
  view.setUint8(at++, rest)
  for (let first = 0, next = 0; first < length; first += GROUP_ENTRIES) {
    const count = Math.min(GROUP_ENTRIES, length - first)
    let gapBits = 0
    let lowBits = 0
    let wide = false
    for (let entry = 0; entry < count; entry++) {
      gaps[entry] = hubs[first + entry] - next
      lows[entry] = distances[first + entry]
      next = hubs[first + entry] + 1
      gapBits |= gaps[entry]
      lowBits |= lows[entry]
      if (distances[first + entry] >= HIGH_WORD) wide = true
    }
    const header = at
    const lowWidth = wide ? 32 : widthOf(lowBits)
    at = packRun(view, at + 2, gaps, count, widthOf(gapBits))
    at = packRun(view, at, lows, count, lowWidth)
    let highBits = 0
    if (wide) {
      for (let entry = 0; entry < count; entry++) {
        lows[entry] = distances[first + entry] / HIGH_WORD
        highBits |= lows[entry]
      }
      at = packRun(view, at, lows, count, widthOf(highBits))
    }
    view.setUint16(header, widthOf(gapBits) | ((lowWidth + widthOf(highBits)) << 8), true)
  }
  return at
}

/** Collects rows into chunks. */
export class ChunkWriter {
  private bytes: Uint8Array
  private view: DataView
  private ends: Uint32Array = new Uint32Array(64)
  private rows = 0
  /** Of the rows so far. */
  size = 0

  /** It writes into `room` until that is too small. */
  constructor(room: Uint8Array = new Uint8Array(1024)) {
    this.bytes = room
    this.view = viewOf(room)
  }

  add(row: Entries): void {
    this.reserve(mostRowBytes(row.length))
    this.size = encodeRow(this.view, this.size, row)
    this.endRow()
  }

  addEmpty(): void {
    this.reserve(1)
    this.bytes[this.size++] = 0
    this.endRow()
  }

  addEncoded(row: Uint8Array): void {
    this.reserve(row.length)
    this.bytes.set(row, this.size)
    this.size += row.length
    this.endRow()
  }

  /** The same from a view that goes on for three more bytes. Shared memory is copied faster in words than by `set`. */
  addFrom(source: DataView, start: number, length: number): void {
    this.reserve(length)
    const { view, size } = this
    for (let at = 0; at < length; at += 4) view.setInt32(size + at, source.getInt32(start + at, true), true)
    this.size += length
    this.endRow()
  }

  /** The rows so far, in memory that the next rows will use again. */
  take(): RowChunk {
    const chunk = { bytes: this.bytes.subarray(0, this.size + SLACK_BYTES), ends: this.ends.slice(0, this.rows) }
    this.size = 0
    this.rows = 0
    return chunk
  }

  private endRow(): void {
    if (this.rows === this.ends.length) {
      const { ends } = this
      this.ends = new Uint32Array(4 * ends.length)
      this.ends.set(ends)
    }
    this.ends[this.rows++] = this.size
  }

  private reserve(bytes: number): void {
    if (this.size + bytes + SLACK_BYTES <= this.bytes.length) return
    const old = this.bytes.subarray(0, this.size)
    this.bytes = new Uint8Array(2 * (this.size + bytes + SLACK_BYTES))
    this.bytes.set(old)
    this.view = viewOf(this.bytes)
  }
}

/** A chunk that stays as it is when its source moves on. */
export const keptChunk = ({ bytes, ends }: RowChunk): RowChunk => ({ bytes: new Uint8Array(bytes), ends })
