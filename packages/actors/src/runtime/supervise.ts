import * as Cause from "effect/Cause"
import * as Clock from "effect/Clock"
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import type * as Rpc from "effect/rpc/Rpc"
import type * as Scope from "effect/Scope"
import { type Address, addressOf, type Call, callOf, Life, stopped, VITALS } from "./actor.ts"
import { ActorError } from "./actor-error.ts"

export interface Supervision {
  /** How often the actor may be started again. Without end by default. */
  readonly restarts?: number | undefined
  /** Hears of each death, and of each restart that fails. By default it is logged, with its stack. */
  readonly onCrash?: ((error: ActorError, pid: number | undefined) => Effect.Effect<void>) | undefined
}

/** The first restart is immediate. While the actor keeps dying young, the pause doubles. */
const FIRST_PAUSE_MS = 100
const LONGEST_PAUSE_MS = 10_000

export interface RestartPolicy<E, Crash extends E> {
  readonly restarts: number
  /** Any other failure is final. */
  readonly isCrash: (error: E) => error is Crash
  readonly onCrash: (crash: Crash) => Effect.Effect<void>
}

/**
 * The one restart loop. It runs `life` again after each crash, and fails with the crash that leaves no restart. Actors
 * that stand and fall together, such as the nodes of a build, are spawned in one `life`.
 */
export const restarting = Effect.fnUntraced(function* <A, E, Crash extends E, R>(
  life: Effect.Effect<A, E, R>,
  { restarts, isCrash, onCrash }: RestartPolicy<E, Crash>,
): Effect.fn.Return<A, E, R> {
  for (let left = restarts, pauseMs = 0; ; left--) {
    const startedAt = yield* Clock.currentTimeMillis
    const outcome = yield* Effect.result(life)
    if (outcome._tag === "Success") return outcome.success
    if (isCrash(outcome.failure)) yield* onCrash(outcome.failure)
    if (!isCrash(outcome.failure) || left <= 0) return yield* Effect.fail(outcome.failure)
    if ((yield* Clock.currentTimeMillis) - startedAt > LONGEST_PAUSE_MS) pauseMs = 0
    if (pauseMs > 0) yield* Effect.sleep(pauseMs)
    pauseMs = Math.min(LONGEST_PAUSE_MS, 2 * pauseMs || FIRST_PAUSE_MS)
  }
})

/**
 * An address that outlives its actor. `start` spawns the actor and gives it its state, in a scope of its own, and runs
 * again after each death. A failure of the first start is the caller's. A message that the actor held when it died
 * fails, since only its sender knows whether it may be repeated, and later ones wait for the next start.
 */
export const supervise = Effect.fnUntraced(function* <Rpcs extends Rpc.Any, E extends Error, R>(
  start: Effect.Effect<Address<Rpcs>, E, R>,
  { restarts = Infinity, onCrash = (error) => Effect.logError(error.message, Cause.fail(error)) }: Supervision = {},
): Effect.fn.Return<Address<Rpcs>, E, Exclude<R, Scope.Scope> | Scope.Scope> {
  const life = new Life(undefined)
  const first = Deferred.makeUnsafe<Address<Rpcs>, E>()
  let current: Address<Rpcs> | undefined
  let next = Deferred.makeUnsafe<Address<Rpcs>, ActorError>()
  const tellWaiting = (outcome: Effect.Effect<Address<Rpcs>, ActorError>): void => {
    const waiting = next
    next = Deferred.makeUnsafe()
    Deferred.doneUnsafe(waiting, outcome)
  }

  /** One start and the life that follows it. Fails with what ended it. */
  const incarnation = Effect.scoped(
    Effect.flatMap(start, (address) => {
      current = address
      Deferred.doneUnsafe(first, Effect.succeed(address))
      tellWaiting(Effect.succeed(address))
      return Effect.flip(address[VITALS].death)
    }),
  ).pipe(
    Effect.catch((cause) => {
      if (current === undefined) return Effect.fail(cause)
      const error = cause instanceof ActorError ? cause : new ActorError({ message: cause.message, cause })
      tellWaiting(Effect.fail(error))
      return Effect.succeed(error)
    }),
    Effect.flatMap(Effect.fail),
  )

  const isCrash = (_: E | ActorError): _ is ActorError => current !== undefined
  const run = restarting(incarnation, {
    restarts,
    isCrash,
    onCrash: (error) => onCrash(error, current?.[VITALS].pid),
  }).pipe(
    Effect.catchIf(isCrash, (error) => Effect.sync(() => life.end(error))),
    Effect.onError((cause) => Deferred.failCause(first, cause)),
    Effect.ensuring(Effect.sync(() => tellWaiting(Effect.fail(life.end(stopped("supervised actor")))))),
  )
  yield* Effect.forkScoped(Effect.interruptible(run), { startImmediately: true })

  const call: Call = (tag, payload) =>
    Effect.suspend(() => {
      if (life.cause) return Effect.fail(life.cause)
      if (current?.[VITALS].isAlive()) return callOf(current)(tag, payload)
      return Effect.flatMap(Deferred.await(next), (address) => callOf(address)(tag, payload))
    })
  return addressOf(Object.keys(yield* Deferred.await(first)), call, {
    get pid() {
      return current?.[VITALS].pid
    },
    isAlive: () => current?.[VITALS].isAlive() ?? false,
    death: life.death,
  })
})
