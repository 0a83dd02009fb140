import * as Cause from "effect/Cause"
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as Layer from "effect/Layer"
import type * as Rpc from "effect/rpc/Rpc"
import type * as RpcGroup from "effect/rpc/RpcGroup"
import type * as Scope from "effect/Scope"
import * as Semaphore from "effect/Semaphore"
import type * as Tracer from "effect/Tracer"
import { detachedContext, tracedParent } from "../telemetry/trace.ts"
import { ActorError, crashed } from "./actor-error.ts"

/** A typed protocol, and the handlers that hold its private state. It knows nothing of where it runs. */
export interface Actor<Rpcs extends Rpc.Any, R = never> {
  readonly name: string
  readonly protocol: RpcGroup.RpcGroup<Rpcs>
  readonly handlers: Layer.Layer<Rpc.ToHandler<Rpcs>, never, R>
  /** The messages that it holds at most, 4 by default. Further senders wait. `Infinity` where they bound themselves. */
  readonly mailbox?: number
  /**
   * By default an actor takes one message at a time, and a defect ends it, as its state can no longer be trusted. A
   * concurrent one works on its whole mailbox at once, and a defect is logged and fails that message alone.
   */
  readonly concurrent?: boolean
}

/** How an actor is doing. */
export interface Vitals {
  /** Of the process that it runs in, where that is known. */
  readonly pid: number | undefined
  readonly isAlive: () => boolean
  /** Fails once the actor has ended, with the reason. */
  readonly death: Effect.Effect<never, ActorError>
}

export const VITALS: unique symbol = Symbol("Vitals")

/** How to reach an actor: one function for each message. */
export type Address<Rpcs extends Rpc.Any> = {
  readonly [Message in Rpcs as Message["_tag"]]: (
    payload: Rpc.PayloadConstructor<Message>,
  ) => Effect.Effect<Rpc.Success<Message>, Rpc.Error<Message> | ActorError>
} & { readonly [VITALS]: Vitals }

/** An address with its types forgotten, as a placement sees it. */
export type Call = (tag: string, payload: unknown) => Effect.Effect<unknown, unknown>

export function addressOf<Rpcs extends Rpc.Any>(tags: Iterable<string>, call: Call, vitals: Vitals): Address<Rpcs> {
  const calls = Array.from(tags, (tag) => [tag, (payload: unknown) => call(tag, payload)])
  return { ...Object.fromEntries(calls), [VITALS]: vitals }
}

export const callOf =
  <Rpcs extends Rpc.Any>(address: Address<Rpcs>): Call =>
  (tag, payload) =>
    (address as unknown as Record<string, (payload: unknown) => ReturnType<Call>>)[tag](payload)

/** An actor's life, as its placement keeps it. The first cause of death stands. */
export class Life implements Vitals {
  readonly pid: number | undefined
  readonly death: Effect.Effect<never, ActorError>
  private readonly ended = Deferred.makeUnsafe<never, ActorError>()
  cause: ActorError | undefined

  constructor(pid: number | undefined) {
    this.pid = pid
    this.death = Deferred.await(this.ended)
  }

  readonly isAlive = (): boolean => this.cause === undefined

  end(cause: ActorError): ActorError {
    this.cause ??= cause
    Deferred.doneUnsafe(this.ended, Effect.fail(this.cause))
    return this.cause
  }
}

export const stopped = (name: string): ActorError =>
  new ActorError({ reason: "stopped", message: `The ${name} has been stopped.` })

export const mailboxOf = ({ mailbox = 4 }: { readonly mailbox?: number }): Semaphore.Semaphore =>
  Semaphore.makeUnsafe(mailbox)

/**
 * Runs an actor in fibers of this thread until the scope closes. Every other placement is a way to reach this one.
 * `place` is what to call it in errors.
 */
export const spawnFiber = Effect.fnUntraced(function* <Rpcs extends Rpc.Any, R>(
  actor: Actor<Rpcs, R>,
  place: string = "actor",
): Effect.fn.Return<Address<Rpcs>, never, R | Scope.Scope> {
  const built = yield* Layer.buildWithScope(Layer.fresh(actor.handlers), yield* Effect.scope)
  const handlers: Record<string, (payload: unknown) => ReturnType<Call>> = {}
  for (const [tag, { key }] of actor.protocol.requests) handlers[tag] = built.mapUnsafe.get(key)?.handler
  const fork = Effect.runForkWith(yield* detachedContext)
  const life = new Life(process.pid)
  const running = new Set<Fiber.Fiber<unknown, unknown>>()
  // A waiting message costs nothing here, so the only bound that matters is on those in work.
  const places = actor.concurrent ? actor : { mailbox: 1 }
  const turn = places.mailbox === Infinity ? undefined : mailboxOf(places)
  yield* Effect.addFinalizer(() => {
    life.end(stopped(actor.name))
    return Fiber.interruptAll(running)
  })

  const onDefect = (cause: Cause.Cause<unknown>): Effect.Effect<never, unknown> => {
    if (!Cause.hasDies(cause)) return Effect.failCause(cause)
    const error = crashed(`A ${actor.name} ${place}`, cause.reasons.find(Cause.isDieReason)?.defect)
    if (!actor.concurrent) return Effect.fail(life.end(error))
    return Effect.andThen(Effect.logError(`A ${actor.name} hit a defect`, cause), Effect.fail(error))
  }

  const handle = (tag: string, payload: unknown, parent: Tracer.AnySpan | undefined): ReturnType<Call> => {
    const work = Effect.suspend(() => (life.cause ? Effect.fail(life.cause) : handlers[tag](payload)))
    const traced = parent ? Effect.withSpan(work, `${actor.name}.${tag}`, { parent, captureStackTrace: false }) : work
    const guarded = Effect.catchCause(traced, onDefect)
    return turn ? turn.withPermit(guarded) : guarded
  }

  const outcomeOf = (exit: Exit.Exit<unknown, unknown>): ReturnType<Call> =>
    life.cause && Exit.hasInterrupts(exit) ? Effect.fail(life.cause) : exit

  const call: Call = (tag, payload) =>
    Effect.withFiber((sender) => {
      const fiber = fork(handle(tag, payload, tracedParent(sender)))
      // A fiber starts at once, so most lookups are over by now.
      const done = fiber.pollUnsafe()
      if (done !== undefined) return outcomeOf(done)
      running.add(fiber)
      fiber.addObserver(() => running.delete(fiber))
      return Effect.callback((resume) => {
        fiber.addObserver((exit) => resume(outcomeOf(exit)))
        return Fiber.interrupt(fiber)
      })
    })
  return addressOf(actor.protocol.requests.keys(), call, life)
})
