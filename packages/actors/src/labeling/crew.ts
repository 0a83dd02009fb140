import { type Claims, sharedArray } from "@hublabel/core"
import * as Clock from "effect/Clock"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { millisOf } from "../machine/host.ts"
import type { Address } from "../runtime/actor.ts"
import type { ActorError } from "../runtime/actor-error.ts"
import { Threads } from "../runtime/placement.ts"
import { type TreeWorkerRpcs, treeWorker } from "./tree-worker.ts"

export type TreeWorker = Address<TreeWorkerRpcs>

/** Arcs relaxed and label entries read, and the time that it took. */
export interface Pace {
  readonly work: number
  readonly millis: number
}

/** A node's tree workers. */
export interface Crew {
  readonly workers: ReadonlyArray<TreeWorker>
  /** One phase: sends a message to every worker and waits for all. The first failure ends the wait. */
  readonly all: <A, E>(send: (worker: TreeWorker) => Effect.Effect<A, E>) => Effect.Effect<A[], E | ActorError>
  /** A phase in which the workers share out the items `from` up to `to`. */
  readonly share: <A, E>(
    from: number,
    to: number,
    send: (worker: TreeWorker, claims: Claims) => Effect.Effect<A, E>,
  ) => Effect.Effect<A[], E | ActorError>
  /** Waits until all have started. */
  readonly ready: Effect.Effect<void, ActorError>
  /** All work so far. */
  readonly work: () => number
  /** Of the phases since the last call. */
  readonly takePace: () => Pace
}

export const claimsOf = (from: number, to: number): Claims => ({ from, to, counters: sharedArray(Int32Array, 2) })

export const spawnCrew = Effect.fnUntraced(function* (size: number): Effect.fn.Return<Crew, ActorError, Scope.Scope> {
  const threads = yield* Threads
  const clock = yield* Clock.Clock
  const workers = yield* Effect.replicateEffect(threads.spawn(treeWorker), size)
  const meters = sharedArray(Float64Array, size)
  const work = (): number => meters.reduce((sum, each) => sum + each)
  let pace: Pace = { work: 0, millis: 0 }
  const ready = yield* Effect.cached(
    Effect.forEach(workers, (worker, at) => worker.Join({ meter: meters.subarray(at, at + 1) }), {
      concurrency: "unbounded",
      discard: true,
    }),
  )
  const all: Crew["all"] = (send) =>
    Effect.flatMap(ready, () => {
      const start = { work: work(), millis: millisOf(clock) }
      return Effect.map(Effect.forEach(workers, send, { concurrency: "unbounded" }), (results) => {
        pace = { work: pace.work + work() - start.work, millis: pace.millis + millisOf(clock) - start.millis }
        return results
      })
    })
  const share: Crew["share"] = (from, to, send) =>
    Effect.suspend(() => {
      const claims = claimsOf(from, to)
      return all((worker) => send(worker, claims))
    })
  const takePace = (): Pace => {
    const taken = pace
    pace = { work: 0, millis: 0 }
    return taken
  }
  return { workers, all, share, ready, work, takePace }
})
