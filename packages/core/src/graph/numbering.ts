import { sharedArray } from "../support/shared-array.ts"
import { type IdTable, plainInteger } from "./id-table.ts"
import type { VertexIds } from "./vertex-ids.ts"

/**
 * While a file is read, a vertex is known by a key: a small whole id is its own key, and any other id is `~entry` of
 * an `IdTable`. This replaces every key in `lists` by its vertex number, which is its place among the sorted ids.
 */
export function numberVertices(lists: readonly Int32Array[], table: IdTable): VertexIds {
  if (table.count === 0) {
    const largest = Math.max(...lists.map(largestOf))
    const mentions = lists.reduce((sum, keys) => sum + keys.length, 0)
    if (largest <= 4 * mentions + 1024) return numberDense(lists, largest)
  }
  for (const keys of lists) internAll(keys, table)
  const numbers = new Int32Array(table.count)
  const ids = sortIntegers(table, numbers) ?? sortText(table, numbers)
  for (const keys of lists) translate(keys, numbers)
  return ids
}

function largestOf(keys: Int32Array): number {
  let largest = 0
  for (let at = 0; at < keys.length; at++) if (keys[at] > largest) largest = keys[at]
  return largest
}

function translate(keys: Int32Array, numbers: Int32Array): void {
  for (let at = 0; at < keys.length; at++) keys[at] = numbers[keys[at]]
}

function mark(keys: Int32Array, present: Int32Array): void {
  for (let at = 0; at < keys.length; at++) present[keys[at]] = 1
}

function numberDense(lists: readonly Int32Array[], largest: number): VertexIds {
  const numbers = new Int32Array(largest + 1)
  for (const keys of lists) mark(keys, numbers)
  const values = new Float64Array(largest + 1)
  let count = 0
  for (let key = 0; key <= largest; key++) {
    if (numbers[key] === 0) continue
    values[count] = key
    numbers[key] = count++
  }
  for (const keys of lists) translate(keys, numbers)
  return integerIds(values.subarray(0, count))
}

/** Turns every key into an entry of the table. */
function internAll(keys: Int32Array, table: IdTable): void {
  const digits = new Uint8Array(10)
  for (let at = 0; at < keys.length; at++) {
    let key = keys[at]
    if (key < 0) {
      keys[at] = ~key
      continue
    }
    let start = digits.length
    do {
      digits[--start] = 0x30 + (key % 10)
      key = (key / 10) | 0
    } while (key > 0)
    keys[at] = table.intern(digits, start, digits.length)
  }
}

function integerIds(sorted: Float64Array): VertexIds {
  const count = sorted.length
  if (sorted[count - 1] - sorted[0] === count - 1) return { kind: "range", count, first: sorted[0] }
  const values = sharedArray(Float64Array, count)
  values.set(sorted)
  return { kind: "integers", count, values }
}

function sortIntegers({ count, offsets, bytes }: IdTable, numbers: Int32Array): VertexIds | undefined {
  const values = new Float64Array(count)
  for (let entry = 0; entry < count; entry++) {
    values[entry] = plainInteger(bytes, offsets[entry], offsets[entry + 1])
    if (values[entry] < 0) return undefined
  }
  const sorted = values.toSorted()
  for (let entry = 0; entry < count; entry++) {
    let low = 0
    for (let high = count - 1; low < high; ) {
      const middle = (low + high) >>> 1
      if (sorted[middle] < values[entry]) low = middle + 1
      else high = middle
    }
    numbers[entry] = low
  }
  return integerIds(sorted)
}

function sortText({ count, offsets: from, bytes: source }: IdTable, numbers: Int32Array): VertexIds {
  const entries = Int32Array.from(numbers.keys()).sort((left, right) => {
    const leftLength = from[left + 1] - from[left]
    const rightLength = from[right + 1] - from[right]
    for (let at = 0; at < leftLength && at < rightLength; at++) {
      const difference = source[from[left] + at] - source[from[right] + at]
      if (difference !== 0) return difference
    }
    return leftLength - rightLength
  })
  const offsets = sharedArray(Uint32Array, count + 1)
  const bytes = sharedArray(Uint8Array, from[count])
  let to = 0
  for (let vertex = 0; vertex < count; vertex++) {
    const entry = entries[vertex]
    for (let at = from[entry]; at < from[entry + 1]; at++) bytes[to++] = source[at]
    offsets[vertex + 1] = to
    numbers[entry] = vertex
  }
  return { kind: "text", count, offsets, bytes }
}
