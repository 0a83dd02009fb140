import type { UnknownVertexError } from "@hublabel/core"
import * as Effect from "effect/Effect"
import * as Schema from "effect/Schema"

/** These are also the `code` of an error reply. */
export const QueryErrorReason = Schema.Literals([
  /** A request, a name or an option is malformed. */
  "bad_request",
  /** A request or its reply passes a limit, which the message names. */
  "too_large",
  /** The node does not hold this prepared set of targets, or no longer. */
  "unknown_targets",
  /** The node's mailbox is full. */
  "overloaded",
  /** Nobody serves the graph, or one of its shards. */
  "unavailable",
  /** Somebody may serve it, but no reply came in time. */
  "timeout",
  /** The NATS server does not let this user ask. */
  "forbidden",
  /** Another build took over after a part of the answer had been delivered. */
  "build_changed",
  /** A thread crashed, or a reply made no sense. */
  "internal",
])
export type QueryErrorReason = typeof QueryErrorReason.Type

/** Why a query has no answer. */
export class QueryError extends Schema.TaggedError<QueryError>()("QueryError", {
  reason: QueryErrorReason,
  message: Schema.String,
}) {}

export type QueryFailure = QueryError | UnknownVertexError

export const queryError = (reason: QueryErrorReason, message: string): QueryError => new QueryError({ reason, message })

export const refuse = (reason: QueryErrorReason, message: string): Effect.Effect<never, QueryError> =>
  Effect.fail(queryError(reason, message))

export const hasReason = (error: unknown, ...reasons: ReadonlyArray<QueryErrorReason>): boolean =>
  error instanceof QueryError && reasons.includes(error.reason)
