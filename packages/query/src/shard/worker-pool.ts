import { type ActorError, type Address, supervise, Threads } from "@hublabel/actors"
import type { IndexBase, IndexData } from "@hublabel/core"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Scope from "effect/Scope"
import * as Semaphore from "effect/Semaphore"
import type { Answer } from "../oracle.ts"
import { failureOf, type QueryFailure } from "../query-error.ts"
import { type QueryWorkerRpcs, queryWorker } from "./query-worker.ts"

type QueryWorker = Address<QueryWorkerRpcs>

export type Job<A> = (worker: QueryWorker) => Effect.Effect<A, ActorError | QueryFailure>

/** Supervised query workers on one index. Each is started when first needed. */
export interface WorkerPool {
  readonly size: number
  /** How many more jobs could start now. */
  readonly free: () => number
  /** Waits for a free worker, and gives it the job. */
  readonly run: <A>(job: Job<A>) => Answer<A>
}

export const makeWorkerPool = Effect.fnUntraced(function* (
  data: IndexBase | IndexData,
  size: number,
): Effect.fn.Return<WorkerPool, never, Scope.Scope> {
  const threads = yield* Threads
  // Forked now, so that a thread that starts late still outlives what is acquired after this, such as a service's drain.
  const scope = yield* Scope.fork(yield* Effect.scope)
  const permits = yield* Semaphore.make(size)
  const idle: QueryWorker[] = []
  let jobs = 0

  const spawn = Effect.suspend(() => Effect.tap(threads.spawn(queryWorker), (worker) => worker.Attach({ data })))
  const work = Effect.fnUntraced(function* <A>(job: Job<A>) {
    const worker = idle.pop() ?? (yield* Scope.provide(supervise(spawn), scope))
    return yield* Effect.ensuring(
      job(worker),
      Effect.sync(() => idle.push(worker)),
    )
  })

  const leave = Effect.sync(() => jobs--)
  const run: WorkerPool["run"] = (job) =>
    Effect.uninterruptibleMask((restore) => {
      jobs++
      // A thread cannot drop a job, so the job keeps its worker to the end, also when nobody waits for it any more.
      const detached = Effect.ensuring(Effect.interruptible(work(job)), Effect.andThen(leave, permits.release(1)))
      return Effect.onInterrupt(restore(permits.take(1)), () => leave).pipe(
        Effect.andThen(Effect.forkIn(detached, scope, { startImmediately: true })),
        Effect.flatMap((fiber) => restore(Fiber.join(fiber))),
        Effect.mapError(failureOf),
      )
    })
  return { size, free: () => Math.max(0, size - jobs), run }
})
