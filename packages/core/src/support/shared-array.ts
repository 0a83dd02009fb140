/** Whole numbers of 31 bits where they fit, and of 53 bits otherwise. */
export type Words = Int32Array | Float64Array

/** Distances below this fit an `Int32Array`. The value itself is kept for padding. */
export const NARROW_LIMIT = 0x7fffffff

interface ArrayType<A> {
  new (buffer: ArrayBufferLike): A
  readonly BYTES_PER_ELEMENT: number
}

/** A zeroed array that threads can share, or a private one where the runtime has no shared memory. */
export function sharedArray<A>(type: ArrayType<A>, length: number): A {
  const bytes = length * type.BYTES_PER_ELEMENT
  return new type(typeof SharedArrayBuffer === "function" ? new SharedArrayBuffer(bytes) : new ArrayBuffer(bytes))
}

export function sharedWords(wide: boolean, length: number): Words {
  return wide ? sharedArray(Float64Array, length) : sharedArray(Int32Array, length)
}

export function bytesOf(view: ArrayBufferView): Uint8Array {
  return new Uint8Array(view.buffer, view.byteOffset, view.byteLength)
}
