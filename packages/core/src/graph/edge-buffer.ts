import { NARROW_LIMIT, type Words } from "../support/shared-array.ts"
import type { Decimal } from "./decimal.ts"
import { grown } from "./grown.ts"

const FIRST_CAPACITY = 1024

/** Edges as they are read, one array a field. The ends are keys (see `numberVertices`) and later vertex numbers. */
export class EdgeBuffer {
  count = 0
  /** An undirected edge counts twice. */
  arcCount = 0
  tails = new Int32Array(FIRST_CAPACITY)
  heads = new Int32Array(FIRST_CAPACITY)
  /** 32 bits until a weight needs more. */
  digits: Words = new Int32Array(FIRST_CAPACITY)
  exponents = new Int16Array(FIRST_CAPACITY)
  /** `BOTH_WAYS` and `ROUNDED`. */
  flags = new Uint8Array(FIRST_CAPACITY)
  /** False while every weight is a plain whole number, which needs no scaling. */
  hasExponents = false

  add(tail: number, head: number, weight: Decimal, bothWays: boolean): void {
    const edge = this.count++
    if (edge === this.tails.length) this.reserve(edge + 1)
    this.tails[edge] = tail
    this.heads[edge] = head
    if (weight.digits > NARROW_LIMIT && this.digits instanceof Int32Array) this.digits = new Float64Array(this.digits)
    this.digits[edge] = weight.digits
    this.arcCount += bothWays ? 2 : 1
    // Leaving zeros unwritten leaves their pages untouched.
    if (bothWays || weight.rounded) this.flags[edge] = (bothWays ? BOTH_WAYS : 0) | (weight.rounded ? ROUNDED : 0)
    if (weight.exponent !== 0) {
      this.exponents[edge] = weight.exponent
      this.hasExponents = true
    }
  }

  reserve(capacity: number): void {
    if (capacity <= this.tails.length) return
    this.tails = grown(this.tails, capacity)
    this.heads = grown(this.heads, capacity)
    this.digits = grown(this.digits, capacity)
    this.exponents = grown(this.exponents, capacity)
    this.flags = grown(this.flags, capacity)
  }
}

export const BOTH_WAYS = 1
export const ROUNDED = 2
