import * as Context from "effect/Context"
import type * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import type * as Rpc from "effect/rpc/Rpc"
import type * as Scope from "effect/Scope"
import { type Address, spawnFiber } from "./actor.ts"
import type { ActorError } from "./actor-error.ts"
import { spawnThread } from "./in-thread.ts"
import type { PortableActor } from "./link.ts"

/** Where an actor runs. */
export interface Placement {
  /** Returns at once, and early messages wait for the actor. Closing the scope ends it, even in mid-message. */
  readonly spawn: <Rpcs extends Rpc.Any>(
    actor: PortableActor<Rpcs>,
  ) => Effect.Effect<Address<Rpcs>, ActorError, Scope.Scope>
}

/** Where actors that compute run: on worker threads, unless `fibersForThreads` is provided. */
export const Threads: Context.Reference<Placement> = Context.Reference<Placement>("hublabel/actors/Threads", {
  defaultValue: () => ({ spawn: spawnThread }),
})

/** Runs them in fibers instead, as a simulation of many nodes needs. */
export const fibersForThreads: Layer.Layer<never> = Layer.succeed(Threads, { spawn: spawnFiber })
