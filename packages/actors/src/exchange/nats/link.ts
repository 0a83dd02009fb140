import * as Effect from "effect/Effect"
import type * as Client from "nats"
import type { Nats } from "../../nats/nats.ts"
import { messageOf } from "../../nats/nats-error.ts"
import { ExchangeError } from "../exchange-error.ts"
import type { Seat } from "../membership.ts"
import { seconds } from "../timeouts.ts"
import type { JobNames } from "./names.ts"

/** What the parts of one node's NATS transport share. */
export interface Link extends Seat {
  readonly nats: Nats["Service"]
  readonly manager: Client.JetStreamManager
  readonly names: JobNames
}

const RETRY_MS = 50
/** How long a step of tidying up may hold a node that is leaving. */
const TIDY_MS = 1000

const RECONNECTED = new Error("the connection was lost")
/** JetStream is temporarily unavailable, or has no such stream. A new epoch or a goodbye may be about to say why. */
const PASSING_API_ERRORS = new Set([10008, 10059])

/**
 * Repeats an idempotent JetStream request until it is answered, for up to `outageMs`. A refusal, such as a full
 * store or a missing permission, is final. `what` completes "could not …".
 */
export function persist<A>(link: Link, what: string, request: () => Promise<A>): Effect.Effect<A, ExchangeError> {
  const once = Effect.callback<A, unknown>((resume) => {
    // An answer that was due on the old connection will never come, so there is no point in waiting for it.
    const stopListening = link.nats.onReconnect(() => settle(Effect.fail(RECONNECTED)))
    const settle = (outcome: Effect.Effect<A, unknown>): void => {
      stopListening()
      resume(outcome)
    }
    request().then(
      (answer) => settle(Effect.succeed(answer)),
      (thrown) => settle(Effect.fail(thrown)),
    )
    return Effect.sync(stopListening)
  })
  const from = (firstFailure: number | undefined): Effect.Effect<A, ExchangeError> =>
    Effect.catch(once, (thrown) => {
      if (!isPassing(thrown)) return Effect.fail(transportError(link, what, thrown))
      const since = firstFailure ?? performance.now()
      const { outageMs } = link.timeouts
      if (performance.now() - since < outageMs) return Effect.delay(from(since), RETRY_MS)
      return Effect.fail(transportError(link, `${what} for ${seconds(outageMs)}`, thrown))
    })
  return from(undefined)
}

/** Tries briefly, and does not mind a failure. */
export function tidy(request: () => Promise<unknown>): Effect.Effect<void> {
  return Effect.tryPromise(request).pipe(Effect.interruptible, Effect.timeout(TIDY_MS), Effect.ignore)
}

export function transportError({ node, nats }: Link, what: string, thrown: unknown): ExchangeError {
  const { code, api_error } = thrown as Partial<Client.NatsError>
  const detail =
    api_error?.description ?? (code === "503" ? "JetStream or the job's stream is gone" : messageOf(thrown))
  const message = `Node ${node} could not ${what} on the NATS server at ${nats.address}: ${detail}.`
  return new ExchangeError({ reason: "Transport", nodes: [node], message })
}

function isPassing(thrown: unknown): boolean {
  const { code, api_error } = thrown as Partial<Client.NatsError>
  if (api_error !== undefined) return PASSING_API_ERRORS.has(api_error.err_code ?? 0)
  return thrown === RECONNECTED || code === "TIMEOUT" || code === "503"
}
