import { quoted } from "@hublabel/core"
import { Packr } from "msgpackr"
import type { Msg, MsgHdrs, NatsConnection } from "nats"
import type { Nats } from "../nats.ts"
import { isPlainMessagePack } from "./message-pack.ts"
import { refusal } from "./refusal.ts"

export const CONTENT_TYPES = {
  json: "application/json",
  msgpack: "application/msgpack",
  uint32: "application/x-hublabel-uint32",
  float64: "application/x-hublabel-float64",
} as const
/** An "actor" body goes between hublabel's own actors, on subjects that take no other, and so is not named. */
export type Format = keyof typeof CONTENT_TYPES | "actor"

/** A payload and how to read it. */
export interface Body {
  readonly format: Format
  readonly bytes: Uint8Array
  /** For this reply alone. */
  readonly headers?: Readonly<Record<string, string>> | undefined
}

const FORMATS = new Map<string, Format>([
  ...Object.entries(CONTENT_TYPES).map(([format, type]) => [type, format as Format] as const),
  ["application/x-msgpack", "msgpack"],
  ["application/vnd.msgpack", "msgpack"],
])

const packr = new Packr({
  useRecords: false,
  variableMapSize: true,
  int64AsType: "auto" as "number",
  encodeUndefinedAsNil: true,
})
const decoder = new TextDecoder("utf-8", { fatal: true })

export const isPacked = (format: Format): boolean => format === "uint32" || format === "float64"

/** A header's value, whatever the case of its name. Empty if there is none. Throws `Refusal`. */
export function headerOf(message: Msg, name: string): string {
  try {
    for (const [key, values] of message.headers ?? []) if (key.toLowerCase() === name) return values[0] ?? ""
    return ""
  } catch {
    // The client parses headers on first use, and throws on a name that it dislikes.
    throw refusal("bad_request", "The message's headers are malformed.")
  }
}

/** Throws `Refusal`. */
export function bodyOf(message: Msg): Body {
  const type = headerOf(message, "content-type")
  const format = type === "" ? "json" : FORMATS.get(type.split(";")[0].trim().toLowerCase())
  if (format !== undefined) return { format, bytes: message.data }
  const known = Object.values(CONTENT_TYPES)
  throw refusal("bad_request", `The Content-Type ${quoted(type)} is none of ${known.join(", ")}.`)
}

/** None where there is nothing to say: writing and parsing them costs more than a small body does. */
export function headersFor({ client }: Nats["Service"], format: Format, others?: Body["headers"]): MsgHdrs | undefined {
  const fields = Object.entries(others ?? {})
  if (format !== "json" && format !== "actor") fields.unshift(["Content-Type", CONTENT_TYPES[format]])
  if (fields.length === 0) return undefined
  const headers = client.headers()
  for (const [name, value] of fields) headers.append(name, value)
  return headers
}

export const jsonBody = (value: unknown): Body => ({ format: "json", bytes: Buffer.from(JSON.stringify(value)) })

export const msgpackBody = (value: unknown): Body => ({ format: "msgpack", bytes: packr.pack(value) })

/** The value in a JSON or MessagePack body. No bytes stand for an empty object. Throws `Refusal`. */
export function parseBody({ format, bytes }: Body): unknown {
  if (bytes.length === 0) return {}
  try {
    if (format === "json") return JSON.parse(decoder.decode(bytes))
    if (format === "msgpack" && isPlainMessagePack(bytes)) return packr.unpack(bytes)
  } catch {
    // The parser's own message could quote a megabyte.
  }
  throw refusal(
    "bad_request",
    `The body is not ${format === "json" ? "JSON in UTF-8" : "one MessagePack value without extension types"}.`,
  )
}

/** More than the headers of any request or successful reply. */
const HEADER_BYTES = 256
const DEFAULT_MAX_PAYLOAD = 1 << 20
const lastMaxPayload = new WeakMap<NatsConnection, number>()

/** The largest body that may be sent. The client forgets the server's limit while it reconnects. */
export function roomBytes({ connection }: { readonly connection: NatsConnection }): number {
  const maxPayload = connection.info?.max_payload
  if (maxPayload !== undefined) lastMaxPayload.set(connection, maxPayload)
  return (maxPayload ?? lastMaxPayload.get(connection) ?? DEFAULT_MAX_PAYLOAD) - HEADER_BYTES
}
