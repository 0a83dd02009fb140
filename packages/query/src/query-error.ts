import { ActorError, Refusal, refusal } from "@hublabel/actors"
import { IndexError, UnknownVertexError } from "@hublabel/core"
import * as Effect from "effect/Effect"
import * as Schema from "effect/Schema"
import * as SchemaGetter from "effect/SchemaGetter"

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

export const badRequest = (message: string): QueryError => queryError("bad_request", message)

export const refuse = (reason: QueryErrorReason, message: string): Effect.Effect<never, QueryError> =>
  Effect.fail(queryError(reason, message))

export const hasReason = (error: unknown, reason: QueryErrorReason): boolean =>
  error instanceof QueryError && error.reason === reason

export const lacksTargets = (error: unknown): boolean => hasReason(error, "unknown_targets")

const UNKNOWN_VERTEX = "unknown_vertex"
const SHOWN_ID_LENGTH = 256

export function refusalOf(failure: QueryFailure): Refusal {
  return failure._tag === "UnknownVertexError"
    ? new Refusal({ code: UNKNOWN_VERTEX, message: failure.message, id: failure.id.slice(0, SHOWN_ID_LENGTH) })
    : refusal(failure.reason, failure.message)
}

export const queryErrorOf = ({ code, message }: Refusal): QueryError =>
  queryError(Schema.is(QueryErrorReason)(code) ? code : "internal", message)

/** What a refusal, or an actor that gave no answer, means for a query. */
export function failureOf(error: QueryFailure | Refusal | ActorError): QueryFailure {
  if (error instanceof Refusal) {
    return error.code === UNKNOWN_VERTEX ? new UnknownVertexError(error.id ?? "") : queryErrorOf(error)
  }
  if (!(error instanceof ActorError)) return error
  if (error.cause instanceof Refusal) return queryErrorOf(error.cause)
  return queryError(error.reason === "stopped" ? "unavailable" : "internal", error.message)
}

const isQueryFailure = (error: unknown): error is QueryFailure =>
  error instanceof QueryError || error instanceof UnknownVertexError

/** As it travels between actors. */
export const QueryFailure: Schema.Codec<QueryFailure, unknown> = Refusal.pipe(
  Schema.decodeTo(Schema.declare(isQueryFailure), {
    decode: SchemaGetter.transform(failureOf),
    encode: SchemaGetter.transform(refusalOf),
  }),
)

/** Runs synchronous code that refuses its input by throwing. Anything else that it throws stays a defect. */
export function attempt<A>(work: () => A): Effect.Effect<A, QueryFailure> {
  return Effect.suspend(() => {
    try {
      return Effect.succeed(work())
    } catch (error) {
      // Labels that stay on disk may turn out to be damaged in mid-query.
      if (error instanceof IndexError) return refuse("internal", error.message)
      return isQueryFailure(error) || error instanceof Refusal ? Effect.fail(failureOf(error)) : Effect.die(error)
    }
  })
}
