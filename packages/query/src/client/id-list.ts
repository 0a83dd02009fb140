import { type Ids, UnknownVertexError, type VertexId } from "@hublabel/core"
import { type Span, spans } from "../tiles.ts"

const PLAIN_INTEGER = /^(?:0|[1-9]\d{0,14})$/
/** What MessagePack adds to a string, and a share of the brackets around it. */
const STRING_OVERHEAD_BYTES = 6

/** An id as the text that it stands for. Throws `UnknownVertexError` for a number that stands for none. */
export function idText(id: VertexId): string {
  if (typeof id === "number" && !Number.isSafeInteger(id)) throw new UnknownVertexError(id)
  return String(id)
}

/** The ids as numbers for the packed form, or undefined if one is not a whole number. */
export function packable(ids: Ids): Uint32Array | Float64Array | undefined {
  if (ids instanceof Uint32Array) return ids
  const numbers = new Float64Array(ids.length)
  for (let at = 0; at < ids.length; at++) {
    const id = ids[at]
    if (typeof id === "number" ? !(Number.isSafeInteger(id) && id >= 0) : !PLAIN_INTEGER.test(id)) return undefined
    numbers[at] = Number(id)
  }
  return numbers
}

/** Ids as they go into requests. */
export type WireIds = Uint32Array | Float64Array | string[]

/** Throws `UnknownVertexError`. */
export const idTexts = (ids: Ids): string[] => Array.from(ids as ArrayLike<VertexId>, idText)

/** Cuts ids, `stride` to an item, into spans of at most `most` items and `roomBytes`, with `extraBytes` for each item. */
export function spansThatFit(ids: WireIds, stride: number, most: number, roomBytes: number, extraBytes = 0): Span[] {
  const count = ids.length / stride
  if (!Array.isArray(ids)) return spans(count, Math.min(most, roomBytes / (8 * stride + extraBytes)))
  const found: Span[] = []
  let first = 0
  for (let item = 0, bytes = 0; item < count; item++) {
    let itemBytes = extraBytes
    for (let at = item * stride; at < (item + 1) * stride; at++)
      itemBytes += Buffer.byteLength(ids[at]) + STRING_OVERHEAD_BYTES
    if (item > first && (item - first >= most || bytes + itemBytes > roomBytes)) {
      found.push([first, item])
      first = item
      bytes = 0
    }
    bytes += itemBytes
  }
  return first < count ? [...found, [first, count]] : found
}
