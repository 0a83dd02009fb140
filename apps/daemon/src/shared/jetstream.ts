import type { Nats } from "@hublabel/actors"
import * as Effect from "effect/Effect"
import * as Schedule from "effect/Schedule"
import type { JetStreamClient, JetStreamManager, NatsError } from "nats"
import { DaemonError, type DaemonErrorReason, isOutage, type Outcome } from "../daemon-error.ts"
import { untilReconnection } from "../protocol/reconnection.ts"

const CALL_MS = 10_000
const RETRY_MS = 500

/** By the `err_code` of the JetStream API. */
const REASONS: Readonly<Record<number, DaemonErrorReason>> = {
  10037: "not_found", // no message found
  10043: "not_found", // sequence not found
  10071: "conflict", // wrong last sequence
  10002: "storage", // the account's limits
  10023: "storage", // the server's
  10047: "storage",
  10077: "storage", // the store refused the message
}

/** JetStream on one connection, with its failures as `DaemonError`. */
export interface JetStream {
  readonly nats: Nats["Service"]
  /** `what` completes "Cannot …". */
  readonly call: <A>(
    what: string,
    work: (client: JetStreamClient, manager: JetStreamManager) => Promise<A>,
  ) => Outcome<A>
}

/** Asks the server nothing, so it needs no permission of its own. */
export const openJetStream = Effect.fnUntraced(function* (nats: Nats["Service"]): Effect.fn.Return<JetStream> {
  const client = nats.connection.jetstream({ timeout: CALL_MS })
  const manager = yield* Effect.promise(() => nats.connection.jetstreamManager({ timeout: CALL_MS, checkAPI: false }))
  const { ErrorCode } = nats.client
  const failure = (what: string, { code, message, api_error: api }: NatsError): DaemonError => {
    const [reason, cause]: [DaemonErrorReason, string] =
      api !== undefined
        ? [REASONS[api.err_code ?? 0] ?? "unavailable", api.description]
        : code === ErrorCode.JetStream404NoMessages
          ? ["not_found", "it is not there"]
          : code === ErrorCode.PermissionsViolation
            ? ["forbidden", message]
            : code === ErrorCode.Timeout
              ? ["timeout", "no reply came in time"]
              : ["unavailable", code === ErrorCode.NoResponders ? "JetStream does not answer" : message]
    return new DaemonError({ reason, message: `Cannot ${what} on the NATS server at ${nats.address}: ${cause}.` })
  }
  return {
    nats,
    call: (what, work) =>
      untilReconnection(
        nats,
        Effect.tryPromise({ try: () => work(client, manager), catch: (thrown) => failure(what, thrown as NatsError) }),
      ),
  }
})

/** The last tokens of a stream's subjects that start with `prefix` and have a message. */
export const tokensIn = ({ call }: JetStream, stream: string, prefix: string): Outcome<string[]> =>
  call(`list ${stream}`, async (_, manager) => {
    const { state } = await manager.streams.info(stream, { subjects_filter: `${prefix}*` })
    return Object.keys(state.subjects ?? {}).map((subject) => subject.slice(prefix.length))
  })

/** Repeats a step for as long as NATS is away. */
export const patiently = <A, R>(step: Outcome<A, R>): Outcome<A, R> =>
  Effect.retry(step, { while: isOutage, schedule: Schedule.spaced(RETRY_MS) })
