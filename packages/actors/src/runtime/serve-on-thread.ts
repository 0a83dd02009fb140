import * as NodeWorkerRunner from "@effect/platform-node/NodeWorkerRunner"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import type * as Rpc from "effect/rpc/Rpc"
import * as RpcServer from "effect/rpc/RpcServer"
import { type Actor, SERVER_OPTIONS } from "./actor.ts"

/** All that a thread's entry file does. Between messages the thread sleeps in its event loop. */
export function serveOnThread<Rpcs extends Rpc.Any>(actor: Actor<Rpcs>): void {
  const server = RpcServer.layer(actor.protocol, SERVER_OPTIONS).pipe(
    Layer.provide(actor.handlers),
    Layer.provide(RpcServer.layerProtocolWorkerRunner),
    Layer.provide(NodeWorkerRunner.layer),
  )
  Effect.runFork(Layer.launch(server as Layer.Layer<never, unknown>))
}
