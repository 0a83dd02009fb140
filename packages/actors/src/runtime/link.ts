// The owner's end of the link to an actor in a thread or a child process. host.ts is the other end.
import { existsSync } from "node:fs"
import { extname } from "node:path"
import { fileURLToPath } from "node:url"
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import type * as Rpc from "effect/rpc/Rpc"
import { type RelaySettings, relaySettings, replayInto, type Telemetry } from "../telemetry/relay.ts"
import { detachedContext, tracedParent, traceparentOf } from "../telemetry/trace.ts"
import { type Actor, type Address, addressOf, type Life, mailboxOf } from "./actor.ts"
import { ActorError } from "./actor-error.ts"
import { type Crash, errorOf, type Outcome, sendingBy } from "./wire.ts"

/** An actor that can have a thread or a process of its own. Its `entry` file calls `host` with it. */
export interface PortableActor<Rpcs extends Rpc.Any> extends Actor<Rpcs> {
  readonly entry: URL
}

/** The file `NAME.ts` beside a module, or `NAME.js` beside the bundle that holds the module. */
export const entryFile = (name: `${string}.${"thread" | "process"}`, moduleUrl: string | undefined): URL => {
  // A bundler that makes CommonJS leaves no module URL.
  const base = new URL(moduleUrl ?? "file:///bundle.js")
  return new URL(`./${name}${extname(base.pathname)}`, base)
}

export function requireEntry({ name, entry }: { name: string; entry: URL }): Effect.Effect<void, ActorError> {
  if (entry.protocol !== "file:" || existsSync(entry)) return Effect.void
  const message =
    `A ${name} starts from ${fileURLToPath(entry)}, which is missing. If a bundler took hublabel in, mark "hublabel" ` +
    "as external, or copy the package's dist/*.thread.js, *.process.js and *.lazy.js beside your bundle."
  return Effect.fail(new ActorError({ reason: "unstartable", message }))
}

export type ToActor =
  | { readonly _tag: "Start"; readonly relay: RelaySettings; readonly heartbeatMs: number | undefined }
  | {
      readonly _tag: "Call"
      readonly id: number
      readonly tag: string
      readonly payload: unknown
      readonly traceparent: string | undefined
    }
  | { readonly _tag: "Interrupt"; readonly id: number }
  | { readonly _tag: "Stop" }

export type FromActor =
  /** A call that was interrupted has no outcome. */
  | { readonly _tag: "Reply"; readonly id: number; readonly outcome: Outcome | undefined }
  | { readonly _tag: "Died"; readonly crash: Crash }
  | { readonly _tag: "Telemetry"; readonly telemetry: Telemetry }
  | { readonly _tag: "Heartbeat" }

export interface Link<Rpcs extends Rpc.Any> {
  readonly address: Address<Rpcs>
  readonly receive: (message: FromActor) => void
  /** Ends the actor's life, and fails every call to it. */
  readonly fail: (error: ActorError) => void
}

export const openLink = Effect.fnUntraced(function* <Rpcs extends Rpc.Any>(
  actor: Actor<Rpcs>,
  life: Life,
  post: (message: ToActor) => void,
  heartbeatMs?: number,
): Effect.fn.Return<Link<Rpcs>> {
  const context = yield* detachedContext
  const replay = replayInto(context)
  const mailbox = mailboxOf(actor)
  const waiting = new Map<number, Deferred.Deferred<Outcome, ActorError>>()
  let lastId = 0

  const settle = (id: number, outcome: Effect.Effect<Outcome, ActorError>): void => {
    const reply = waiting.get(id)
    if (reply === undefined) return
    waiting.delete(id)
    // A message keeps its place until the actor is done with it, also when its sender has left.
    Effect.runForkWith(context)(mailbox.release(1))
    Deferred.doneUnsafe(reply, outcome)
  }
  const fail = (error: ActorError): void => {
    const failure = Effect.fail(life.end(error))
    for (const id of waiting.keys()) settle(id, failure)
  }
  const send = (tag: string, payload: unknown, traceparent: string | undefined): Effect.Effect<Outcome, ActorError> => {
    const id = ++lastId
    const reply = Deferred.makeUnsafe<Outcome, ActorError>()
    waiting.set(id, reply)
    try {
      if (life.cause) settle(id, Effect.fail(life.cause))
      else post({ _tag: "Call", id, tag, payload, traceparent })
    } catch (defect) {
      settle(id, Effect.die(defect))
    }
    return Effect.onInterrupt(Deferred.await(reply), () => Effect.sync(() => post({ _tag: "Interrupt", id })))
  }
  const call = sendingBy(actor.protocol, (tag, payload) =>
    Effect.uninterruptibleMask((restore) =>
      Effect.withFiber((sender) =>
        Effect.flatMap(restore(mailbox.take(1)), () =>
          restore(send(tag, payload, traceparentOf(tracedParent(sender)))),
        ),
      ),
    ),
  )

  post({ _tag: "Start", relay: relaySettings(context), heartbeatMs })
  return {
    address: addressOf(actor.protocol.requests.keys(), call, life),
    fail,
    receive: (message) => {
      if (message._tag === "Telemetry") replay(message.telemetry)
      if (message._tag === "Died") fail(errorOf(message.crash))
      if (message._tag === "Reply")
        settle(message.id, message.outcome ? Effect.succeed(message.outcome) : Effect.interrupt)
    },
  }
})
