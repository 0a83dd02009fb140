import type { Nats } from "@hublabel/actors"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Schema from "effect/Schema"
import type { Msg } from "nats"
import { DaemonError, DaemonErrorReason, type Outcome, refuse } from "../daemon-error.ts"
import { untilReconnection } from "./reconnection.ts"

export const REQUEST_MS = 15_000
/** For a request that loads an index, drains one, or copies a file. */
export const SLOW_REQUEST_MS = 600_000

const decodeRefusal = Schema.decodeUnknownOption(
  Schema.fromJsonString(Schema.Struct({ error: Schema.Struct({ code: Schema.String, message: Schema.String }) })),
)

/** One request in JSON, sent once. An error reply is a failure. */
export function ask<A>(
  nats: Nats["Service"],
  subject: string,
  request: object,
  reply: Schema.Codec<A>,
  timeoutMs: number = REQUEST_MS,
): Outcome<A> {
  const read = (message: Msg): Outcome<A> => {
    const malformed = `The reply on ${subject} is malformed. Does another program answer there?`
    if (!message.headers?.has("Nats-Service-Error-Code")) {
      const decoded = Schema.decodeEffect(Schema.fromJsonString(reply))(message.string())
      return Effect.catch(decoded, () => refuse("internal", malformed))
    }
    return Option.match(decodeRefusal(message.string()), {
      onNone: () => refuse("internal", malformed),
      onSome: ({ error }) => refuse(Schema.is(DaemonErrorReason)(error.code) ? error.code : "internal", error.message),
    })
  }
  const sent = Effect.tryPromise({
    try: () => nats.connection.request(subject, JSON.stringify(request), { timeout: timeoutMs }),
    catch: (thrown) => unanswered(nats, subject, thrown),
  })
  return Effect.flatMap(untilReconnection(nats, sent), read)
}

function unanswered(
  { client: { ErrorCode }, address }: Nats["Service"],
  subject: string,
  thrown: unknown,
): DaemonError {
  const { code } = thrown as { code?: string }
  const error = (reason: DaemonErrorReason, message: string): DaemonError => new DaemonError({ reason, message })
  switch (code) {
    case ErrorCode.NoResponders:
      return error("unavailable", `No daemon answers on the NATS server at ${address}. Start "hublabel daemon".`)
    case ErrorCode.Timeout:
      return error("timeout", `No daemon replied in time to ${subject} on the NATS server at ${address}.`)
    case ErrorCode.PermissionsViolation:
      return error("forbidden", `The NATS server does not let this user request ${subject}.`)
    default:
      return error("unavailable", `The connection to the NATS server at ${address} failed (${code}).`)
  }
}

const PING_MS = 5000

/** Whether anybody replies on a subject. */
export const isAnswered = (nats: Nats["Service"], subject: string): Effect.Effect<boolean> =>
  Effect.isSuccess(ask(nats, subject, {}, Schema.Unknown, PING_MS))
