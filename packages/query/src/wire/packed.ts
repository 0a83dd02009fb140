// The packed form: little-endian numbers and nothing else, 32-bit where they all fit. Copies are avoided where they
// can be, since V8 runs a full collection for every few tens of megabytes of buffers.
import { bytesOf } from "@hublabel/core"
import { queryError } from "../query-error.ts"
import { type Body, isPacked } from "./body.ts"

/** Stands for infinity among 32-bit distances. */
const UNREACHABLE = 0xffffffff

/** Packs whole numbers from 0 up and infinities, end to end. The body may be a view of the only part. */
export function packNumbers(...parts: ReadonlyArray<ArrayLike<number>>): Body {
  const [only] = parts
  if (parts.length === 1 && (only instanceof Uint32Array || only instanceof Int32Array)) {
    return { format: "uint32", bytes: bytesOf(only) }
  }
  const wide = !parts.every(fitsNarrow)
  const numbers = new (wide ? Float64Array : Uint32Array)(parts.reduce((length, part) => length + part.length, 0))
  let at = 0
  for (const part of parts) {
    if (wide || part instanceof Int32Array || part instanceof Uint32Array) numbers.set(part, at)
    else for (let item = 0; item < part.length; item++) numbers[at + item] = Math.min(part[item], UNREACHABLE)
    at += part.length
  }
  return { format: wide ? "float64" : "uint32", bytes: bytesOf(numbers) }
}

function fitsNarrow(numbers: ArrayLike<number>): boolean {
  if (numbers instanceof Int32Array || numbers instanceof Uint32Array) return true
  for (let at = 0; at < numbers.length; at++) if (numbers[at] >= UNREACHABLE && numbers[at] !== Infinity) return false
  return true
}

/** The numbers as they were sent. Throws `QueryError`. */
export function unpackNumbers({ format, bytes }: Body): Uint32Array | Float64Array {
  const Type = format === "uint32" ? Uint32Array : Float64Array
  if (!isPacked(format) || bytes.length % Type.BYTES_PER_ELEMENT !== 0) {
    throw queryError("bad_request", `The body's ${bytes.length} bytes are not a whole number of packed values.`)
  }
  // A payload lies at any address, so it is copied.
  const numbers = new Type(bytes.length / Type.BYTES_PER_ELEMENT)
  bytesOf(numbers).set(bytes)
  return numbers
}

/** The numbers with their infinities. Throws `QueryError`. */
export function unpackDistances(body: Body): Float64Array {
  const { format, bytes } = body
  if (format !== "uint32" || bytes.length % 4 !== 0) return unpackNumbers(body) as Float64Array
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length)
  const distances = new Float64Array(bytes.length / 4)
  for (let at = 0; at < distances.length; at++) {
    const distance = view.getUint32(4 * at, true)
    distances[at] = distance === UNREACHABLE ? Infinity : distance
  }
  return distances
}

/** A packed matrix request is the number of sources, the sources and the targets. Throws `QueryError`. */
export function splitSides<A extends Uint32Array | Float64Array>(numbers: A): readonly [sources: A, targets: A] {
  const sources = numbers[0]
  if (!(Number.isInteger(sources) && sources >= 0 && sources < numbers.length)) {
    throw queryError("bad_request", "A packed matrix request is the number of sources, the sources, and the targets.")
  }
  return [numbers.subarray(1, 1 + sources) as A, numbers.subarray(1 + sources) as A]
}
