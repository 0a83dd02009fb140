import { type Format, isPacked, msgpackBody } from "@hublabel/actors"
import { formatDistance, type Graph, idOf, rowsOf, toDistance, type VertexIds } from "@hublabel/core"
import * as Effect from "effect/Effect"
import type { Answer } from "../oracle.ts"
import { refuse } from "../query-error.ts"
import type { ServedInfo } from "./served-info.ts"

/** An answer in vertex numbers and stored units. */
export type Reply =
  | { readonly operation: "distance" | "distances"; readonly distances: Float64Array }
  | { readonly operation: "matrix"; readonly distances: Float64Array; readonly rows: number }
  | {
      readonly operation: "path"
      readonly distance: number
      readonly vertices: Int32Array
      readonly offset: number | undefined
    }
  | {
      readonly operation: "nearest"
      readonly distances: Float64Array
      readonly vertices: Int32Array
      readonly key: string | undefined
    }
  | { readonly operation: "ids"; readonly offset: number }
  | { readonly operation: "info"; readonly info: ServedInfo }

export interface ReplyStyle {
  readonly format: "json" | "msgpack"
  readonly stored: boolean
  readonly roomBytes: number
}

/** A page's fields other than its ids. The longest is a distance of 400 digits. */
const PAGE_FIELDS_BYTES = 512

/** How many values a reply holds, which is what writing it costs. */
export function sizeOf(reply: Reply): number {
  if (reply.operation === "info") return 1
  if (reply.operation === "ids") return Infinity
  if (reply.operation === "matrix") return reply.rows + reply.distances.length
  return reply.operation === "path" ? reply.vertices.length : reply.distances.length
}

/** Fails when a matrix would not fit even if every distance were 0. */
export function checkMatrixFits(cells: number, format: Format, roomBytes: number): Answer<void> {
  const least = cells * (isPacked(format) ? 4 : format === "json" ? 2 : 1)
  if (least <= roomBytes) return Effect.void
  const problem = `The reply to ${cells} cells takes at least ${least} bytes, and the NATS server's max_payload leaves room for ${roomBytes}.`
  return refuse("too_large", `${problem} Ask for less at a time, or raise max_payload.`)
}

export function writeReply({ ids, decimals }: Graph, reply: Reply, style: ReplyStyle): Uint8Array {
  const scale = style.stored ? 0 : decimals
  const content = contentOf(ids, reply, style.roomBytes)
  return style.format === "json"
    ? Buffer.from(asJson(content, scale, false))
    : msgpackBody(asPlain(content, scale, false)).bytes
}

function contentOf(ids: VertexIds, reply: Reply, roomBytes: number): object {
  switch (reply.operation) {
    case "distance":
      return { distance: reply.distances[0] }
    case "distances":
      return { distances: reply.distances }
    case "matrix":
      return { distances: rowsOf(reply.distances, reply.rows) }
    case "path": {
      const { distance, vertices, offset } = reply
      if (offset === undefined) return { distance, path: Array.from(vertices, (vertex) => idOf(ids, vertex)) }
      const { ids: path, ...next } = page(vertices.length, (at) => idOf(ids, vertices[at]), offset, roomBytes)
      return { distance, path, ...next }
    }
    case "nearest": {
      const { vertices, distances, key } = reply
      const nearest = Array.from(vertices, (vertex, at) => ({ id: idOf(ids, vertex), distance: distances[at] }))
      return key === undefined ? { nearest } : { nearest, targets: key }
    }
    case "ids":
      return page(ids.count, (vertex) => idOf(ids, vertex), reply.offset, roomBytes)
    case "info":
      return reply.info
  }
}

/** As many of `count` ids from `offset` on as fit, and where to go on if that is not all. */
function page(
  count: number,
  idAt: (at: number) => string,
  offset: number,
  room: number,
): { ids: string[]; next?: number } {
  const ids: string[] = []
  for (let at = offset, bytes = PAGE_FIELDS_BYTES; at < count; at++) {
    const id = idAt(at)
    bytes += Buffer.byteLength(JSON.stringify(id)) + 3
    if (bytes > room && at > offset) return { ids, next: at }
    ids.push(id)
  }
  return { ids }
}

// In a reply's content, distances are the fields named "distance" and the elements of typed arrays.

/** `JSON.stringify` would round a distance to a double. This writes all its digits. */
function asJson(value: unknown, decimals: number, isDistance: boolean): string {
  if (isDistance) return value === Infinity ? "null" : formatDistance(value as number, decimals)
  if (typeof value !== "object" || value === null) return JSON.stringify(value)
  if (value instanceof Float64Array || Array.isArray(value)) {
    return `[${Array.from(value, (item) => asJson(item, decimals, value instanceof Float64Array)).join(",")}]`
  }
  let fields = ""
  for (const key in value)
    fields += `${fields && ","}"${key}":${asJson(value[key as never], decimals, key === "distance")}`
  return `{${fields}}`
}

function asPlain(value: unknown, decimals: number, isDistance: boolean): unknown {
  if (isDistance) return value === Infinity ? null : toDistance(value as number, decimals)
  if (typeof value !== "object" || value === null) return value
  if (value instanceof Float64Array || Array.isArray(value)) {
    return Array.from(value, (item) => asPlain(item, decimals, value instanceof Float64Array))
  }
  return Object.fromEntries(
    Object.entries(value).map(([key, field]) => [key, asPlain(field, decimals, key === "distance")]),
  )
}
