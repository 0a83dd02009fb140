import { type Claims, sharedArray } from "@hublabel/core"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Address } from "../runtime/actor.ts"
import type { ActorError } from "../runtime/actor-error.ts"
import { Threads } from "../runtime/placement.ts"
import { type TreeWorkerRpcs, treeWorker } from "./tree-worker.ts"

export type TreeWorker = Address<TreeWorkerRpcs>

/** A node's tree workers. */
export interface Crew {
  readonly workers: ReadonlyArray<TreeWorker>
  /** One phase: sends a message to every worker and waits for all. The first failure ends the wait. */
  readonly all: <A, E>(send: (worker: TreeWorker) => Effect.Effect<A, E>) => Effect.Effect<A[], E>
  /** A phase in which the workers share out the items `from` up to `to`. */
  readonly share: <A, E>(
    from: number,
    to: number,
    send: (worker: TreeWorker, claims: Claims) => Effect.Effect<A, E>,
  ) => Effect.Effect<A[], E>
}

export const claimsOf = (from: number, to: number): Claims => ({ from, to, counters: sharedArray(Int32Array, 2) })

export const spawnCrew = Effect.fnUntraced(function* (size: number): Effect.fn.Return<Crew, ActorError, Scope.Scope> {
  const threads = yield* Threads
  const workers = yield* Effect.replicateEffect(threads.spawn(treeWorker), size)
  const all: Crew["all"] = (send) => Effect.forEach(workers, send, { concurrency: "unbounded" })
  const share: Crew["share"] = (from, to, send) =>
    Effect.suspend(() => {
      const claims = claimsOf(from, to)
      return all((worker) => send(worker, claims))
    })
  return { workers, all, share }
})
