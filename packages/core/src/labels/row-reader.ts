import { decodeRow, findInRow } from "./compact-rows.ts"
import { Entries } from "./entries.ts"
import { type Labels, type Lanes, SIGNATURE_BYTES, WIDE_SUM_BITS } from "./labels.ts"
import { type LookupKernel, tryLookupKernel } from "./lookup-kernel.ts"
import { planeBytes } from "./lookup-memory.ts"

const LINE_BYTES = 64

/** Reads the rows of labels in the plain. Make one for each thread. */
export class RowReader {
  readonly labels: Labels
  /** Keeps the loads of `prefetch` alive. */
  touched = 0
  /** Of the best hubs of the last `leastSum`, the most important. -1 if there was none. */
  via = -1
  private best = Infinity
  private readonly lanes: Lanes
  private readonly view: DataView
  private kernel: LookupKernel | undefined
  /** The kernel's scratch slots. */
  private readonly words: Int32Array
  private readonly scratch = new Entries()
  private readonly otherScratch = new Entries()

  constructor(labels: Labels) {
    this.labels = labels
    this.lanes = labels.lanes
    this.view = new DataView(labels.buffer)
    this.words = new Int32Array(labels.buffer, 0, labels.tailStarts.byteOffset / 4)
  }

  /** Appends a row's entries: those of its head in no order, and then its tail's by rank. */
  read(row: number, into: Entries): Entries {
    this.kernel ??= tryLookupKernel(this.labels)
    if (this.kernel !== undefined) return this.unpack(this.kernel, row, into)
    const { headBytes, laneBytes, firstHubs, hubs: laneHubs } = this.lanes
    into.reserve(firstHubs.length)
    const { hubs, distances } = into
    const head = this.headOf(row)
    let { length } = into
    // An empty lane is written too, and then written over: a branch would be mispredicted a third of the time.
    for (let at = SIGNATURE_BYTES, lane = 0; at < headBytes; at += laneBytes, lane++) {
      const tag = this.tagAt(head + at)
      const used = -tag >>> 31
      hubs[length] = laneHubs[firstHubs[lane] + tag - used]
      distances[length] = this.distanceAt(head + at)
      length += used
    }
    into.length = length
    return this.readTail(row, into)
  }

  /** `read` in SIMD. */
  private unpack(kernel: LookupKernel, row: number, into: Entries): Entries {
    const { words, labels } = this
    const { firstHubs, hubs: laneHubs } = this.lanes
    const longest = labels.longestRow as number
    const plane = planeBytes(longest) >> 2
    // Nothing may throw while the slot is locked.
    into.reserve(longest)
    const { hubs, distances, length } = into
    const counts = kernel.unpack(row) >>> 2
    const inHead = words[counts]
    const count = words[counts + 1]
    const first = words[counts + 2]
    for (let at = 0; at < count; at++) {
      const word = words[first + at]
      hubs[length + at] = at < inHead ? laneHubs[firstHubs[word >> 16] + (word & 0xffff) - 1] : word
      distances[length + at] = words[first + plane + at] >>> 0
    }
    if (labels.wide)
      for (let at = 0; at < count; at++) distances[length + at] += 2 ** 32 * words[first + 2 * plane + at]
    kernel.unlock()
    into.length += count
    return into
  }

  private readTail(row: number, into: Entries): Entries {
    decodeRow(this.view, this.labels.tailsAt + this.labels.tailStarts[row], into)
    return into
  }

  /** The distance that a row has for a hub, or `Infinity`. */
  distanceTo(row: number, hub: number): number {
    const place = hub < this.lanes.places.length ? this.lanes.places[hub] : 0
    if (place !== 0) {
      const lane = this.headOf(row) + (place >> 16)
      return this.tagAt(lane) === (place & 0xffff) ? this.distanceAt(lane) : Infinity
    }
    return findInRow(this.view, this.labels.tailsAt + this.labels.tailStarts[row], hub)
  }

  /** The paper's query: the least sum of distances over the hubs that two rows share. It leaves that hub in `via`. */
  leastSum(rowA: number, rowB: number): number {
    const { headBytes, laneBytes, hubs, firstHubs } = this.lanes
    const [headA, headB] = [this.headOf(rowA), this.headOf(rowB)]
    this.best = Infinity
    this.via = -1
    for (let at = SIGNATURE_BYTES, lane = 0; at < headBytes; at += laneBytes, lane++) {
      const tag = this.tagAt(headA + at)
      if (tag === 0 || tag !== this.tagAt(headB + at)) continue
      this.offer(hubs[firstHubs[lane] + tag - 1], this.distanceAt(headA + at) + this.distanceAt(headB + at))
    }
    if (!this.tailsMayMeet(rowA, rowB)) return this.best
    const a = this.readTail(rowA, this.scratch.clear())
    const b = this.readTail(rowB, this.otherScratch.clear())
    for (let atA = 0, atB = 0; atA < a.length && atB < b.length; ) {
      if (a.hubs[atA] === b.hubs[atB]) this.offer(a.hubs[atA], a.distances[atA++] + b.distances[atB++])
      else if (a.hubs[atA] < b.hubs[atB]) atA++
      else atB++
    }
    return this.best
  }

  /** False only if the two tails share no hub. */
  tailsMayMeet(rowA: number, rowB: number): boolean {
    if (this.lanes.headBytes === 0) return true
    let shared = 0
    for (let at = 0; at < SIGNATURE_BYTES; at += 4) {
      shared |= this.view.getInt32(this.headOf(rowA) + at, true) & this.view.getInt32(this.headOf(rowB) + at, true)
    }
    return shared !== 0
  }

  /** Brings rows into the cache together, which costs little more than one would. */
  prefetch(rows: Int32Array): void {
    const { view, labels } = this
    const { tailsAt, tailStarts } = labels
    let sum = 0
    for (let index = 0; index < rows.length; index++) {
      const head = this.headOf(rows[index])
      for (let at = 0; at < this.lanes.headBytes; at += LINE_BYTES) sum |= view.getUint8(head + at)
      const start = tailsAt + tailStarts[rows[index]]
      const end = tailsAt + tailStarts[rows[index] + 1]
      sum |= view.getUint8(start) | view.getUint8(Math.min(start + LINE_BYTES, end)) | view.getUint8(end)
    }
    this.touched = sum
  }

  private offer(hub: number, sum: number): void {
    if (sum > this.best || (sum === this.best && hub > this.via)) return
    this.best = sum
    this.via = hub
  }

  private headOf(row: number): number {
    return this.labels.headsAt + row * this.lanes.headBytes
  }

  private wordAt(lane: number): number {
    const unused = 32 - 8 * this.lanes.laneBytes
    return (this.view.getInt32(lane, true) << unused) >>> unused
  }

  private tagAt(lane: number): number {
    const { laneBytes, sumBits } = this.lanes
    return laneBytes === 8 ? this.view.getInt32(lane + 4, true) >> (WIDE_SUM_BITS - 32) : this.wordAt(lane) >>> sumBits
  }

  private distanceAt(lane: number): number {
    const { laneBytes, sumBits, ceiling } = this.lanes
    if (laneBytes < 8) return ceiling - (this.view.getInt32(lane, true) & ~(-1 << sumBits))
    const high = this.view.getInt32(lane + 4, true) & ~(-1 << (WIDE_SUM_BITS - 32))
    return ceiling - (high * 2 ** 32 + this.view.getUint32(lane, true))
  }
}

/** Several rows in the plain. Row `i` of them is the entries `starts[i]` up to `starts[i + 1]`, in no order. */
export interface Rows {
  readonly entries: Entries
  readonly starts: Int32Array
}

const PREFETCHED_ROWS = 32

export function readRows(reader: RowReader, rows: Int32Array, entries: Entries): Rows {
  const starts = new Int32Array(rows.length + 1)
  entries.clear()
  for (let index = 0; index < rows.length; index++) {
    if (index % PREFETCHED_ROWS === 0) reader.prefetch(rows.subarray(index, index + PREFETCHED_ROWS))
    starts[index + 1] = reader.read(rows[index], entries).length
  }
  return { entries, starts }
}
