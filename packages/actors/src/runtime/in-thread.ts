import { Worker } from "node:worker_threads"
import * as Effect from "effect/Effect"
import type * as Rpc from "effect/rpc/Rpc"
import type * as Scope from "effect/Scope"
import { threadResourceLimits } from "../machine/machine.ts"
import { type Address, Life, stopped } from "./actor.ts"
import { type ActorError, crashed } from "./actor-error.ts"
import { openLink, type PortableActor, requireEntry } from "./link.ts"
import { unwrap, wrap } from "./thread-message.ts"

/** Gives an actor a worker thread. Closing the scope terminates it, even in mid-message. */
export const spawnThread = Effect.fnUntraced(function* <Rpcs extends Rpc.Any>(
  actor: PortableActor<Rpcs>,
): Effect.fn.Return<Address<Rpcs>, ActorError, Scope.Scope> {
  const who = `A ${actor.name} thread`
  yield* requireEntry(actor)
  const worker = yield* Effect.try({
    // The application's own flags, such as `--eval`, are not meant for our threads.
    try: () => new Worker(actor.entry, { execArgv: [], resourceLimits: threadResourceLimits() }),
    catch: (error) => crashed(who, error, "unstartable"),
  })
  const link = yield* openLink(actor, new Life(process.pid), (message) => worker.postMessage(...wrap(message)))
  worker.on("message", (message) => link.receive(unwrap(message)))
  worker.on("error", (error: NodeJS.ErrnoException) =>
    link.fail(crashed(who, error, error.code === "ERR_WORKER_OUT_OF_MEMORY" ? "memory" : "crashed")),
  )
  worker.once("exit", (code) => link.fail(crashed(who, `it exited with code ${code}`)))
  yield* Effect.addFinalizer(() => {
    link.fail(stopped(actor.name))
    return Effect.promise(() => worker.terminate())
  })
  return link.address
}, Effect.uninterruptible)
