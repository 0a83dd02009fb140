import * as Effect from "effect/Effect"
import * as Schema from "effect/Schema"

export const DaemonErrorReason = Schema.Literals([
  "bad_request",
  /** `--allow-read` or the NATS server's permissions do not allow it. */
  "forbidden",
  "not_found",
  /** The job or the graph is not in a state that allows it, or another daemon has the store. */
  "conflict",
  "too_large",
  /** The queue is full, or the daemon holds too many requests. */
  "overloaded",
  /** No daemon, or no JetStream, is there. */
  "unavailable",
  /** No reply came. The request may still have been carried out. */
  "timeout",
  /** A disk is full, or something that was stored is damaged. */
  "storage",
  /** A later release wrote the state. */
  "newer_format",
  /** The job that was waited for failed or was cancelled. */
  "job_failed",
  "internal",
])
export type DaemonErrorReason = typeof DaemonErrorReason.Type

/** Why a daemon did not start, or did not do what it was asked. The reason is the `code` of the error reply. */
export class DaemonError extends Schema.TaggedError<DaemonError>()("DaemonError", {
  reason: DaemonErrorReason,
  message: Schema.String,
}) {}

/** The result of nearly all that a daemon does. */
export type Outcome<A, R = never> = Effect.Effect<A, DaemonError, R>

export const refuse = (reason: DaemonErrorReason, message: string): Outcome<never> =>
  Effect.fail(new DaemonError({ reason, message }))

/** Whether the same call may work once NATS or a daemon is back. */
export const isOutage = ({ reason }: DaemonError): boolean => reason === "unavailable" || reason === "timeout"

/** Turns a failure of one reason into `undefined`. */
export const unless =
  (reason: DaemonErrorReason) =>
  <A, R>(effect: Outcome<A, R>): Outcome<A | undefined, R> =>
    Effect.catch(effect, (error) => (error.reason === reason ? Effect.undefined : Effect.fail(error)))
