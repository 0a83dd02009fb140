import * as Effect from "effect/Effect"
import * as Schema from "effect/Schema"
import type { Msg } from "nats"
import { tracedParent, traceparentOf } from "../../telemetry/trace.ts"
import type { Nats } from "../nats.ts"
import { type Body, bodyOf, headerOf, headersFor, parseBody } from "./body.ts"
import { Refusal, RefusalFields, refusal, refuseWith } from "./refusal.ts"

const FIRST_PAUSE_MS = 5
const LONGEST_PAUSE_MS = 250

export interface Request {
  readonly subject: string
  readonly body: Body
  /** Whom the subject stands for, in messages. */
  readonly addressee: string
  /** What to say when nobody listens on it. */
  readonly absent?: string
}

const decodeErrorReply = Schema.decodeUnknownSync(Schema.Struct({ error: RefusalFields }))

/** One request, sent once. An error reply is a failure, and so is a reply that `read` throws on. */
export function ask<A>(
  nats: Nats["Service"],
  sent: Request,
  timeoutMs: number,
  read: (body: Body) => A,
): Effect.Effect<A, Refusal> {
  const receive = (message: Msg): Effect.Effect<A, Refusal> => {
    try {
      const body = bodyOf(message)
      if (headerOf(message, "nats-service-error-code") === "") return Effect.succeed(read(body))
      return Effect.fail(new Refusal(decodeErrorReply(parseBody(body)).error))
    } catch {
      const doubt = `Does another program answer on ${sent.subject}?`
      return refuseWith("internal", `The reply from ${sent.addressee} is malformed. ${doubt}`)
    }
  }
  return Effect.withFiber((sender) => {
    const traceparent = traceparentOf(tracedParent(sender))
    const { format, bytes } = sent.body
    const headers = headersFor(nats, format, traceparent === undefined ? undefined : { traceparent })
    return Effect.callback((resume) =>
      nats.request({ subject: sent.subject, data: bytes, ...(headers && { headers }) }, timeoutMs, (reply) =>
        resume(typeof reply === "string" ? Effect.fail(undelivered(nats, sent, reply)) : receive(reply)),
      ),
    )
  })
}

function undelivered({ client, address }: Nats["Service"], sent: Request, why: string): Refusal {
  const { subject, addressee, body } = sent
  switch (why) {
    case client.ErrorCode.Disconnect:
      return refusal("timeout", `The connection to the NATS server at ${address} broke before the reply came.`)
    case client.ErrorCode.NoResponders:
      return refusal("unavailable", sent.absent ?? `Nobody serves ${addressee} on the NATS server at ${address}.`)
    case client.ErrorCode.Timeout:
      return refusal("timeout", `No reply came in time from ${addressee} through the NATS server at ${address}.`)
    case client.ErrorCode.PermissionsViolation:
      return refusal("forbidden", `The NATS server does not let this user request ${subject} or receive the reply.`)
    case client.ErrorCode.MaxPayloadExceeded:
      return refusal("too_large", `A request of ${body.bytes.length} bytes passes the NATS server's max_payload.`)
    default:
      return refusal("unavailable", `The connection to the NATS server at ${address} failed (${why}).`)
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

/** Repeats a request that was lost or turned away, so it must do no harm to send it twice. */
export function persist<A>(
  { attemptMs, deadlineMs, absentMs }: Patience,
  send: (timeoutMs: number) => Effect.Effect<A, Refusal>,
): Effect.Effect<A, Refusal> {
  const from = (start: number, timeoutMs: number, pauseMs: number, absentSince?: number): Effect.Effect<A, Refusal> =>
    Effect.catch(send(Math.min(timeoutMs, start + deadlineMs - performance.now())), (error) => {
      const now = performance.now()
      const since = error.code === "unavailable" ? (absentSince ?? now) : undefined
      const tooLate = now + pauseMs >= Math.min(start + deadlineMs, (since ?? Infinity) + absentMs)
      if (tooLate || !["unavailable", "timeout", "overloaded"].includes(error.code)) return Effect.fail(error)
      const nextTimeoutMs = error.code === "timeout" ? 2 * timeoutMs : timeoutMs
      // A real timer, like the request's own. The jitter keeps clients that were turned away from returning together.
      const pause = Effect.callback<void>((resume) => {
        const timer = setTimeout(() => resume(Effect.void), pauseMs * (0.5 + Math.random() / 2))
        return Effect.sync(() => clearTimeout(timer))
      })
      return Effect.flatMap(pause, () => from(start, nextTimeoutMs, Math.min(LONGEST_PAUSE_MS, 2 * pauseMs), since))
    })
  return Effect.suspend(() => from(performance.now(), attemptMs, FIRST_PAUSE_MS))
}
