import type { Nats } from "@hublabel/actors"
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as FiberSet from "effect/FiberSet"
import * as Schema from "effect/Schema"
import type * as Scope from "effect/Scope"
import type { Msg } from "nats"
import { DaemonError, type DaemonErrorReason, type Outcome, refuse } from "../daemon-error.ts"

/** Requests that one subject holds at once. */
const MAX_PENDING = 256
const MAX_REQUEST_BYTES = 32 << 10
const SHOWN_CHARACTERS = 1000

/** The `Nats-Service-Error-Code` of each reason, after HTTP's. */
const STATUS: Partial<Record<DaemonErrorReason, number>> = {
  bad_request: 400,
  forbidden: 403,
  not_found: 404,
  conflict: 409,
  too_large: 413,
  overloaded: 429,
  unavailable: 503,
  timeout: 504,
  storage: 507,
}

/** Replies to JSON requests on a subject until the scope closes. Of several that do, one gets each request. */
export const answer = Effect.fnUntraced(function* <A>(
  nats: Nats["Service"],
  subject: string,
  schema: Schema.Codec<A>,
  handle: (request: A) => Outcome<object>,
): Effect.fn.Return<void, never, Scope.Scope> {
  const fork = yield* FiberSet.makeRuntime()
  const decode = Schema.decodeEffect(Schema.fromJsonString(schema), { onExcessProperty: "error" })
  let pending = 0

  const consider = (message: Msg): Outcome<object> => {
    if (pending > MAX_PENDING) return refuse("overloaded", `The daemon holds ${MAX_PENDING} such requests already.`)
    if (message.data.length > MAX_REQUEST_BYTES) {
      return refuse("too_large", `A request has ${MAX_REQUEST_BYTES} bytes at most. A graph goes to the object store.`)
    }
    return decode(message.string() || "{}").pipe(
      Effect.catch((error) => refuse("bad_request", `The request is malformed: ${oneLine(error.message)}`)),
      Effect.flatMap(handle),
      Effect.tapDefect((defect) => Effect.logError("A request hit a bug", Cause.die(defect))),
    )
  }
  const receive = (error: unknown, message: Msg): void => {
    if (error) return
    pending++
    fork(consider(message)).addObserver((exit) => {
      pending--
      respond(nats, message, exit as Exit.Exit<object, DaemonError>)
    })
  }
  yield* Effect.acquireRelease(
    Effect.sync(() => nats.connection.subscribe(subject, { queue: "daemons", callback: receive })),
    (subscription) => Effect.sync(() => subscription.unsubscribe()),
  )
})

const oneLine = (text: string): string => text.replace(/\s+/g, " ").slice(0, SHOWN_CHARACTERS)

function respond({ client }: Nats["Service"], message: Msg, exit: Exit.Exit<object, DaemonError>): void {
  try {
    if (Exit.isSuccess(exit)) return void message.respond(JSON.stringify(exit.value))
    const { reason, message: text } = errorOf(exit.cause)
    const headers = client.headers()
    headers.set("Nats-Service-Error-Code", String(STATUS[reason] ?? 500))
    headers.set("Nats-Service-Error", oneLine(text))
    message.respond(JSON.stringify({ error: { code: reason, message: text } }), { headers })
  } catch {
    // The connection is closing, and the sender's deadline tells it so.
  }
}

function errorOf(cause: Cause.Cause<DaemonError>): DaemonError {
  if (Cause.hasInterruptsOnly(cause))
    return new DaemonError({ reason: "unavailable", message: "The daemon is stopping." })
  const error = Cause.squash(cause)
  return error instanceof DaemonError ? error : new DaemonError({ reason: "internal", message: String(error) })
}
