import { mix32 } from "../support/random.ts"
import { IdTable, plainInteger } from "./id-table.ts"
import type { VertexId, VertexIds } from "./vertex-ids.ts"

/** Finds a vertex from an id's UTF-8 bytes and their `plainInteger`. Gives -1 for an unknown id. */
export type ByteResolver = (bytes: Uint8Array, start: number, end: number, integer: number) => number

const encoder = new TextEncoder()
const NO_BYTES = new Uint8Array(0)

/** `findVertex` in constant time, for many ids. The first call builds a hash table of 8 to 16 bytes a vertex. */
export function idResolver(ids: VertexIds): (id: VertexId) => number {
  const resolve = byteResolver(ids)
  let scratch = new Uint8Array(256)
  return (id) => {
    if (typeof id === "number") {
      if (!Number.isSafeInteger(id)) return -1
      if (ids.kind !== "text") return resolve(NO_BYTES, 0, 0, id)
    }
    const text = String(id)
    if (3 * text.length > scratch.length) scratch = new Uint8Array(3 * text.length)
    const { written } = encoder.encodeInto(text, scratch)
    return resolve(scratch, 0, written, plainInteger(scratch, 0, written))
  }
}

export function byteResolver(ids: VertexIds): ByteResolver {
  if (ids.kind === "range") {
    const { first, count } = ids
    return (_bytes, _start, _end, integer) => (integer >= first && integer - first < count ? integer - first : -1)
  }
  if (ids.kind === "text") {
    let table: IdTable | undefined
    return (bytes, start, end) => {
      table ??= IdTable.over(ids.offsets, ids.bytes)
      return table.find(bytes, start, end)
    }
  }
  let slots: Int32Array | undefined
  return (_bytes, _start, _end, integer) => {
    slots ??= hashIntegers(ids.values)
    return slots[slotOf(slots, ids.values, integer)] - 1
  }
}

function hashIntegers(values: Float64Array): Int32Array {
  const slots = new Int32Array(2 ** Math.ceil(Math.log2(2 * values.length + 2)))
  for (let vertex = 0; vertex < values.length; vertex++) slots[slotOf(slots, values, values[vertex])] = vertex + 1
  return slots
}

function slotOf(slots: Int32Array, values: Float64Array, value: number): number {
  const mask = slots.length - 1
  let slot = mix32((value | 0) ^ mix32((value / 2 ** 32) | 0)) & mask
  while (slots[slot] !== 0 && values[slots[slot] - 1] !== value) slot = (slot + 1) & mask
  return slot
}
