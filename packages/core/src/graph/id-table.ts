import { mix32 } from "../support/random.ts"
import { grown } from "./grown.ts"

/** Differs between runs so that no file can be made to collide. No result depends on it. */
const SEED = (Math.random() * 2 ** 32) | 0

/** A set of byte strings, numbered as they come, in three typed arrays: no id costs a JavaScript string. */
export class IdTable {
  count = 0
  /** Entry `e` is at `offsets[e]` up to `offsets[e + 1]` in `bytes`. */
  offsets: Uint32Array = new Uint32Array(64)
  bytes: Uint8Array = new Uint8Array(256)
  /** Open addressing, at most half full. A slot holds an entry plus one, or 0. */
  private slots = new Int32Array(128)

  /** A table over distinct strings that are already laid out. It borrows the arrays, so it is for `find` only. */
  static over(offsets: Uint32Array, bytes: Uint8Array): IdTable {
    const table = new IdTable()
    table.count = offsets.length - 1
    table.offsets = offsets
    table.bytes = bytes
    table.rehash()
    return table
  }

  /** The entry with these bytes, or -1. */
  find(source: Uint8Array, start: number, end: number): number {
    return this.slots[this.slotOf(source, start, end)] - 1
  }

  /** The entry with these bytes, added when it is new. */
  intern(source: Uint8Array, start: number, end: number): number {
    const slot = this.slotOf(source, start, end)
    if (this.slots[slot] !== 0) return this.slots[slot] - 1
    const entry = this.count++
    let to = this.offsets[entry]
    if (entry + 2 > this.offsets.length) this.offsets = grown(this.offsets, entry + 2)
    if (to + end - start > this.bytes.length) this.bytes = grown(this.bytes, to + end - start)
    for (let at = start; at < end; at++) this.bytes[to++] = source[at]
    this.offsets[entry + 1] = to
    this.slots[slot] = entry + 1
    if (2 * this.count > this.slots.length) this.rehash()
    return entry
  }

  private slotOf(source: Uint8Array, start: number, end: number): number {
    const { slots, offsets, bytes } = this
    const mask = slots.length - 1
    let hash = SEED
    for (let at = start; at < end; at++) hash = Math.imul(hash ^ source[at], 0x01000193)
    for (let slot = mix32(hash) & mask; ; slot = (slot + 1) & mask) {
      const next = slots[slot]
      if (next === 0) return slot
      let from = offsets[next - 1]
      if (offsets[next] - from !== end - start) continue
      let at = start
      while (at < end && bytes[from++] === source[at]) at++
      if (at === end) return slot
    }
  }

  private rehash(): void {
    this.slots = new Int32Array(2 ** Math.ceil(Math.log2(2 * this.count + 2)))
    for (let entry = 0; entry < this.count; entry++) {
      this.slots[this.slotOf(this.bytes, this.offsets[entry], this.offsets[entry + 1])] = entry + 1
    }
  }
}

/** The value of digits without sign or leading zeros that fit 53 bits, or -1: the ids that count as numbers. */
export function plainInteger(bytes: Uint8Array, start: number, end: number): number {
  if (end === start || (bytes[start] === 0x30 && end - start > 1)) return -1
  let value = 0
  for (let at = start; at < end; at++) {
    const digit = bytes[at] - 0x30
    if (digit < 0 || digit > 9) return -1
    value = value * 10 + digit
  }
  return value <= Number.MAX_SAFE_INTEGER ? value : -1
}
