type Growable = Uint8Array | Int16Array | Int32Array | Uint32Array | Float64Array

/** A copy with room for at least `length` elements. It at least doubles, so appending stays linear. */
export function grown<A extends Growable>(array: A, length: number): A {
  const copy = new (array.constructor as new (length: number) => A)(Math.max(length, 2 * array.length))
  copy.set(array)
  return copy
}
