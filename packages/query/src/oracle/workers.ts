import { ActorError, type Address, Threads } from "@hublabel/actors"
import type { IndexData } from "@hublabel/core"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Scope from "effect/Scope"
import * as Semaphore from "effect/Semaphore"
import { type QueryFailure, refuse } from "../query-error.ts"
import { failureOf, type Refusal } from "../wire/refusal.ts"
import type { Answer } from "./oracle.ts"
import { type QueryWorkerRpcs, queryWorker } from "./query-worker.ts"

export type Job<A> = (worker: Address<QueryWorkerRpcs, ActorError>) => Effect.Effect<A, ActorError | Refusal>

/** Query workers on one index. Each is started when first needed, and one that crashed is replaced. */
export interface Workers {
  readonly size: number
  /** How many more jobs could start now. */
  readonly free: () => number
  /** Waits for a free worker, and gives it the job. */
  readonly run: <A>(job: Job<A>) => Answer<A>
}

interface Hired {
  readonly address: Address<QueryWorkerRpcs, ActorError>
  readonly scope: Scope.Closeable
  attached: boolean
}

export const makeWorkers = Effect.fnUntraced(function* (
  data: IndexData,
  size: number,
): Effect.fn.Return<Workers, never, Scope.Scope> {
  const threads = yield* Threads
  // Forked now, so that a thread that starts late still outlives what is acquired after this, such as a service's drain.
  const parent = yield* Scope.fork(yield* Effect.scope)
  const permits = yield* Semaphore.make(size)
  const idle: Hired[] = []
  let jobs = 0

  const hire = Effect.gen(function* () {
    const scope = yield* Scope.fork(parent)
    const address = yield* Scope.provide(threads.spawn(queryWorker), scope)
    return { address, scope, attached: false } satisfies Hired as Hired
  })
  const work = Effect.fnUntraced(function* <A>(hired: Hired, job: Job<A>) {
    if (!hired.attached) yield* hired.address.Attach({ data })
    hired.attached = true
    return yield* job(hired.address)
  })
  const release = (hired: Hired, exit: Exit.Exit<unknown, unknown>): Effect.Effect<void> => {
    const crashed =
      Exit.isFailure(exit) && exit.cause.reasons.some((why) => "error" in why && why.error instanceof ActorError)
    return crashed ? Scope.close(hired.scope, Exit.void) : Effect.sync(() => void idle.push(hired))
  }
  const explain = (error: ActorError | Refusal): Effect.Effect<never, QueryFailure> =>
    error instanceof ActorError ? refuse("internal", error.message) : Effect.fail(failureOf(error))

  return {
    size,
    free: () => Math.max(0, size - jobs),
    run: (job) =>
      Effect.suspend(() => {
        jobs++
        const take = Effect.suspend(() => (idle.length > 0 ? Effect.succeed(idle.pop() as Hired) : hire))
        return Effect.acquireUseRelease(take, (hired) => work(hired, job), release).pipe(
          permits.withPermits(1),
          Effect.catch(explain),
          Effect.ensuring(Effect.sync(() => jobs--)),
        )
      }),
  }
})
