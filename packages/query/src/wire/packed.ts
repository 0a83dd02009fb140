// The packed form: little-endian numbers and nothing else, 32-bit where they all fit. Copies are avoided where they
// can be, since V8 runs a full collection for every few tens of megabytes of buffers.

import { type Body, isPacked } from "@hublabel/actors"
import { bytesOf } from "@hublabel/core"
import { badRequest } from "../query-error.ts"

/** Stands for infinity among 32-bit distances. */
const UNREACHABLE = 0xffffffff

/** Packs whole numbers from 0 up and infinities, end to end. The body may be a view of the only part. */
export function packNumbers(...parts: ReadonlyArray<ArrayLike<number>>): Body {
  const [only] = parts
  const numbers = parts.length === 1 && only instanceof Uint32Array ? only : joined(parts)
  return { format: numbers instanceof Float64Array ? "float64" : "uint32", bytes: bytesOf(numbers) }
}

export const narrowed = (distances: Float64Array): Uint32Array | Float64Array =>
  fitsNarrow(distances) ? joined([distances], false) : distances

export function widened(numbers: Uint32Array | Float64Array): Float64Array {
  if (numbers instanceof Float64Array) return numbers
  const distances = new Float64Array(numbers.length)
  for (let at = 0; at < numbers.length; at++) distances[at] = numbers[at] === UNREACHABLE ? Infinity : numbers[at]
  return distances
}

function joined(parts: ReadonlyArray<ArrayLike<number>>, wide = !parts.every(fitsNarrow)): Uint32Array | Float64Array {
  const numbers = new (wide ? Float64Array : Uint32Array)(parts.reduce((length, part) => length + part.length, 0))
  let at = 0
  for (const part of parts) {
    if (wide || part instanceof Uint32Array) numbers.set(part, at)
    else for (let item = 0; item < part.length; item++) numbers[at + item] = Math.min(part[item], UNREACHABLE)
    at += part.length
  }
  return numbers
}

function fitsNarrow(numbers: ArrayLike<number>): boolean {
  if (numbers instanceof Uint32Array) return true
  for (let at = 0; at < numbers.length; at++) if (numbers[at] >= UNREACHABLE && numbers[at] !== Infinity) return false
  return true
}

/** The numbers as they were sent. Throws `QueryError`. */
export function unpackNumbers({ format, bytes }: Body): Uint32Array | Float64Array {
  const Type = format === "uint32" ? Uint32Array : Float64Array
  if (!isPacked(format) || bytes.length % Type.BYTES_PER_ELEMENT !== 0) {
    throw badRequest(`The body's ${bytes.length} bytes are not a whole number of packed values.`)
  }
  // A payload lies at any address, so it is copied.
  const numbers = new Type(bytes.length / Type.BYTES_PER_ELEMENT)
  bytesOf(numbers).set(bytes)
  return numbers
}

/** The numbers with their infinities. Throws `QueryError`. */
export const unpackDistances = (body: Body): Float64Array => widened(unpackNumbers(body))

/** A packed matrix request is the number of sources, the sources and the targets. Throws `QueryError`. */
export function splitSides<A extends Uint32Array | Float64Array>(numbers: A): readonly [sources: A, targets: A] {
  const sources = numbers[0]
  if (!(Number.isInteger(sources) && sources >= 0 && sources < numbers.length)) {
    throw badRequest("A packed matrix request is the number of sources, the sources, and the targets.")
  }
  return [numbers.subarray(1, 1 + sources) as A, numbers.subarray(1 + sources) as A]
}
