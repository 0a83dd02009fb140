import type { Nats } from "@hublabel/actors"
import * as Effect from "effect/Effect"
import * as Schema from "effect/Schema"
import type { Msg, NatsConnection } from "nats"
import type { Answer } from "../oracle/oracle.ts"
import { hasReason, type QueryError, queryError, refuse } from "../query-error.ts"
import { type Body, bodyOf, CONTENT_TYPES, headerOf, parseBody } from "./body.ts"
import { failureOf, Refusal } from "./refusal.ts"

/** More than the headers of any request or successful reply. */
const HEADER_BYTES = 256
const DEFAULT_MAX_PAYLOAD = 1 << 20
const FIRST_PAUSE_MS = 5
const LONGEST_PAUSE_MS = 250

const lastMaxPayload = new WeakMap<NatsConnection, number>()

/** The largest payload that may be sent. The client forgets the server's limit while it reconnects. */
export function roomBytes({ connection }: Nats["Service"]): number {
  const maxPayload = connection.info?.max_payload
  if (maxPayload !== undefined) lastMaxPayload.set(connection, maxPayload)
  return (maxPayload ?? lastMaxPayload.get(connection) ?? DEFAULT_MAX_PAYLOAD) - HEADER_BYTES
}

export interface Request {
  readonly subject: string
  readonly body: Body
  /** Whom the subject stands for, in messages. */
  readonly addressee: string
  readonly headers?: Readonly<Record<string, string>> | undefined
}

const decodeErrorReply = Schema.decodeUnknownSync(Schema.Struct({ error: Refusal }))

/** One request. An error reply is a failure, and so is a reply that `read` throws on. */
export function request<A>(
  nats: Nats["Service"],
  sent: Request,
  timeoutMs: number,
  read: (body: Body) => A,
): Answer<A> {
  const receive = (message: Msg): Answer<A> => {
    try {
      const body = bodyOf(message)
      if (headerOf(message, "nats-service-error-code") === "") return Effect.succeed(read(body))
      return Effect.fail(failureOf(decodeErrorReply(parseBody(body)).error))
    } catch {
      return refuse(
        "internal",
        `The reply from ${sent.addressee} is malformed. Does another program answer on ${sent.subject}?`,
      )
    }
  }
  return Effect.callback((resume) => {
    const headers = nats.client.headers()
    headers.append("Content-Type", CONTENT_TYPES[sent.body.format])
    for (const [name, value] of Object.entries(sent.headers ?? {})) headers.append(name, value)
    nats.connection
      .request(sent.subject, sent.body.bytes, { timeout: Math.max(1, Math.ceil(timeoutMs)), headers })
      .then(
        (message) => resume(receive(message)),
        (error) => resume(Effect.fail(transportFailure(nats, sent, error))),
      )
  })
}

function transportFailure(
  nats: Nats["Service"],
  { subject, addressee, body }: Request,
  error: { code?: string },
): QueryError {
  const { ErrorCode } = nats.client
  switch (error.code) {
    case ErrorCode.NoResponders:
      return queryError("unavailable", `Nobody serves ${addressee} on the NATS server at ${nats.address}.`)
    case ErrorCode.Timeout:
      return queryError(
        "timeout",
        `No reply came in time from ${addressee} through the NATS server at ${nats.address}.`,
      )
    case ErrorCode.PermissionsViolation:
      return queryError("forbidden", `The NATS server does not let this user request ${subject} or receive the reply.`)
    case ErrorCode.MaxPayloadExceeded:
      return queryError("too_large", `A request of ${body.bytes.length} bytes passes the NATS server's max_payload.`)
    default:
      return queryError("unavailable", `The connection to the NATS server at ${nats.address} failed (${error.code}).`)
  }
}

export interface Patience {
  /** How long to wait for the first reply. It doubles with each one that does not come. */
  readonly attemptMs: number
  /** For all attempts together. */
  readonly deadlineMs: number
  /** How long to keep asking when nobody is there. */
  readonly absentMs: number
}

/** Repeats a request that was lost or turned away. Queries change nothing, so any may be sent twice. */
export function persist<A>(patience: Patience, send: (timeoutMs: number) => Answer<A>): Answer<A> {
  const { attemptMs, deadlineMs, absentMs } = patience
  const from = (start: number, timeoutMs: number, pauseMs: number, absentSince: number | undefined): Answer<A> =>
    Effect.catch(send(Math.min(timeoutMs, start + deadlineMs - performance.now())), (error) => {
      const now = performance.now()
      const since = hasReason(error, "unavailable") ? (absentSince ?? now) : undefined
      const tooLate = now + pauseMs >= Math.min(start + deadlineMs, (since ?? Infinity) + absentMs)
      if (tooLate || !hasReason(error, "unavailable", "timeout", "overloaded")) return Effect.fail(error)
      const nextTimeoutMs = hasReason(error, "timeout") ? 2 * timeoutMs : timeoutMs
      // A real timer, like the request's own. The jitter keeps clients that were turned away from returning together.
      const pause = Effect.callback<void>((resume) => {
        const timer = setTimeout(() => resume(Effect.void), pauseMs * (0.5 + Math.random() / 2))
        return Effect.sync(() => clearTimeout(timer))
      })
      return Effect.flatMap(pause, () => from(start, nextTimeoutMs, Math.min(LONGEST_PAUSE_MS, 2 * pauseMs), since))
    })
  return Effect.suspend(() => from(performance.now(), attemptMs, FIRST_PAUSE_MS, undefined))
}
