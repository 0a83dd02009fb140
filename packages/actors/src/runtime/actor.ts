import * as Context from "effect/Context"
import * as Data from "effect/Data"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import type * as Rpc from "effect/rpc/Rpc"
import * as RpcClient from "effect/rpc/RpcClient"
import type * as RpcGroup from "effect/rpc/RpcGroup"
import * as RpcServer from "effect/rpc/RpcServer"
import type * as Scope from "effect/Scope"
import * as Semaphore from "effect/Semaphore"

/** A typed protocol and the handlers that hold its private state. It takes one message at a time. */
export interface Actor<Rpcs extends Rpc.Any, R = never> {
  readonly name: string
  readonly protocol: RpcGroup.RpcGroup<Rpcs>
  readonly handlers: Layer.Layer<Rpc.ToHandler<Rpcs>, never, R>
}

/** How to reach an actor: one function for each message. */
export type Address<Rpcs extends Rpc.Any, E = never> = RpcClient.RpcClient<Rpcs, E>

/** Messages that an actor holds at most. Further senders wait. */
export const MAILBOX_SIZE = 4

/** An actor's thread crashed, or one of its handlers did. */
export class ActorError extends Data.TaggedError("ActorError")<{ readonly message: string }> {}

export const SERVER_OPTIONS = { concurrency: 1, disableFatalDefects: true, disableTracing: true } as const

/** Runs an actor in a fiber of this thread until the scope closes. */
export const spawnFiber = Effect.fnUntraced(function* <Rpcs extends Rpc.Any, R>(
  actor: Actor<Rpcs, R>,
): Effect.fn.Return<Address<Rpcs>, never, R | Scope.Scope> {
  const handlers = yield* Layer.buildWithScope(Layer.fresh(actor.handlers), yield* Effect.scope)
  const server: RpcServer.RpcServer<Rpcs> = yield* RpcServer.makeNoSerialization(actor.protocol, {
    ...SERVER_OPTIONS,
    onFromServer: (response) => link.write(response),
  }).pipe(Effect.provideContext(handlers as Context.Context<Rpc.ToHandler<Rpcs> | Rpc.Middleware<Rpcs>>))
  const link = yield* RpcClient.makeNoSerialization(actor.protocol, {
    disableTracing: true,
    onFromClient: ({ message }) => server.write(0, message),
  }).pipe(Effect.provideContext(Context.empty() as Context.Context<Rpc.MiddlewareClient<Rpcs>>))
  const mailbox = yield* Semaphore.make(MAILBOX_SIZE)
  return wrapCalls(link.client, mailbox.withPermits(1))
})

/** The same address with `wrap` around every call. */
export function wrapCalls<Rpcs extends Rpc.Any, E, E2>(
  address: Address<Rpcs, E>,
  wrap: (call: Effect.Effect<unknown, unknown>) => Effect.Effect<unknown, unknown>,
): Address<Rpcs, E2> {
  const calls = Object.entries(address as Record<string, (payload: unknown) => Effect.Effect<unknown, unknown>>)
  return Object.fromEntries(
    calls.map(([tag, call]) => [tag, (payload: unknown) => wrap(call(payload))]),
  ) as unknown as Address<Rpcs, E2>
}
