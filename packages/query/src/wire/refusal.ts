import { UnknownVertexError } from "@hublabel/core"
import * as Schema from "effect/Schema"
import { QueryErrorReason, type QueryFailure, queryError } from "../query-error.ts"

/** A failure as plain data: the `error` of an error reply. */
export const Refusal = Schema.Struct({
  code: Schema.String,
  message: Schema.String,
  id: Schema.optionalKey(Schema.String),
})
export type Refusal = typeof Refusal.Type

const UNKNOWN_VERTEX = "unknown_vertex"
const SHOWN_ID_LENGTH = 256

/** The `Nats-Service-Error-Code` of each code, after HTTP's. */
const STATUS: Readonly<Record<string, number>> = {
  bad_request: 400,
  forbidden: 403,
  [UNKNOWN_VERTEX]: 404,
  unknown_targets: 410,
  too_large: 413,
  overloaded: 429,
  unavailable: 503,
  timeout: 504,
}

export const statusOf = ({ code }: Refusal): number => STATUS[code] ?? 500

export function refusalOf(failure: QueryFailure): Refusal {
  return failure._tag === "UnknownVertexError"
    ? { code: UNKNOWN_VERTEX, message: failure.message, id: failure.id.slice(0, SHOWN_ID_LENGTH) }
    : { code: failure.reason, message: failure.message }
}

export function failureOf({ code, message, id = "" }: Refusal): QueryFailure {
  if (code === UNKNOWN_VERTEX) return new UnknownVertexError(id)
  return queryError(Schema.is(QueryErrorReason)(code) ? code : "internal", message)
}
