import type { Nats } from "@hublabel/actors"
import * as Effect from "effect/Effect"
import * as Schema from "effect/Schema"
import type { Answer } from "../oracle/oracle.ts"
import { hasReason, type QueryFailure, refuse } from "../query-error.ts"
import { type Body, msgpackBody, parseBody } from "../wire/body.ts"
import { persist, request, roomBytes } from "../wire/request.ts"
import { ServedInfo } from "../wire/served-info.ts"
import { checkGraphName, graphSubject, type Operation, pinnedSubject } from "../wire/subjects.ts"

export interface ClientOptions {
  /** How long one request may take, retries included. A large query is many requests. 15 s by default. */
  readonly deadlineMs?: number | undefined
  /** How long to wait before a request counts as lost and is sent again. It doubles each time. 2 s by default. */
  readonly attemptMs?: number | undefined
}

/** One build of a served graph. */
export interface Pinned {
  readonly info: ServedInfo
  readonly roomBytes: number
  /** Fails with `build_changed` once another build has taken over. */
  readonly ask: <A>(operation: Operation, body: Body, read: (reply: Body) => A) => Answer<A>
}

/** Follows a name from build to build. */
export interface Session {
  /** Asks afresh. */
  readonly info: Answer<ServedInfo>
  /** Runs `work` against one build, and again from its start if that build goes away. */
  readonly onOneBuild: <A>(work: (pinned: Pinned) => Answer<A>) => Answer<A>
}

/** A name that nobody serves at the start is more likely mistyped than restarting. */
const FIRST_ABSENT_MS = 1000
const MAX_REDOS = 16

const decodeInfo = Schema.decodeUnknownSync(ServedInfo)

export const openSession = Effect.fnUntraced(function* (
  nats: Nats["Service"],
  name: string,
  { deadlineMs = 15_000, attemptMs = 2000 }: ClientOptions,
): Effect.fn.Return<Session, QueryFailure> {
  yield* checkGraphName(name)
  if (!(deadlineMs > 0 && attemptMs > 0))
    return yield* refuse("bad_request", "deadlineMs and attemptMs must be above 0.")
  // A timer overflows past 2^31 ms.
  const patience = { attemptMs, deadlineMs: Math.min(deadlineMs, 2 ** 31 - 1), absentMs: deadlineMs }
  const addressee = `the graph "${name}"`
  let current: ServedInfo

  const refresh = (timeoutMs: number): Answer<ServedInfo> =>
    request(nats, { subject: graphSubject(name, "info"), body: msgpackBody({}), addressee }, timeoutMs, (reply) => {
      current = decodeInfo(parseBody(reply))
      return current
    })

  const pin = (info: ServedInfo): Pinned => ({
    info,
    roomBytes: roomBytes(nats),
    ask: (operation, body, read) =>
      persist(patience, (timeoutMs) =>
        request(nats, { subject: pinnedSubject(name, info.build, operation), body, addressee }, timeoutMs, read).pipe(
          Effect.catch(
            Effect.fnUntraced(function* (error) {
              if (!hasReason(error, "unavailable", "too_large")) return yield* Effect.fail(error)
              if (current === info) yield* Effect.ignore(refresh(timeoutMs))
              const same =
                current.build === info.build && JSON.stringify(current.limits) === JSON.stringify(info.limits)
              if (same) {
                current = info
                return yield* Effect.fail(error)
              }
              return yield* refuse("build_changed", `Another build of ${addressee} took over in mid-answer. Ask again.`)
            }),
          ),
        ),
      ),
  })

  const redoing = <A>(work: (pinned: Pinned) => Answer<A>, redos: number): Answer<A> =>
    Effect.catch(
      Effect.suspend(() => work(pin(current))),
      (error) => (redos > 0 && hasReason(error, "build_changed") ? redoing(work, redos - 1) : Effect.fail(error)),
    )

  yield* persist({ ...patience, absentMs: FIRST_ABSENT_MS }, refresh)
  return { info: persist(patience, refresh), onOneBuild: (work) => redoing(work, MAX_REDOS) }
})
