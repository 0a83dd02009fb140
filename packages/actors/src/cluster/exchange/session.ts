import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import { Scheduler } from "effect/Scheduler"
import * as Scope from "effect/Scope"
import { Host } from "../../machine/host.ts"
import { Collectives } from "./collectives.ts"
import { type Agreement, Exchange, type Peers } from "./exchange.ts"
import { ExchangeError } from "./exchange-error.ts"
import { type JobNode, Membership } from "./membership.ts"
import type { Transport } from "./transport.ts"

/** How long a node that is done waits to hear the same of the others, so that the epoch can be discarded. */
const FAREWELL_MS = 2000
/** How long a node that refuses stays to tell those that have not come yet. */
const REFUSAL_MS = 5000

/** The Exchange of one node among several, over any transport. */
export function makeExchange(self: JobNode, transport: Transport): Exchange["Service"] {
  return Exchange.of({
    node: self.node,
    nodes: self.nodes,
    // The scope is handed over and not provided, or `body` would take it for its caller's.
    session: (agreement, body, joinMs = Infinity) =>
      Effect.scopedWith((scope) =>
        join(
          { ...self, timeouts: { ...self.timeouts, joinMs: Math.min(joinMs, self.timeouts.joinMs) } },
          transport,
          agreement,
        ).pipe(
          Scope.provide(scope),
          Effect.flatMap((membership) => new Session(self, transport, membership, body).run()),
        ),
      ),
  })
}

const join = Effect.fnUntraced(function* (self: JobNode, transport: Transport, agreement: Agreement) {
  const dispatcher = (yield* Scheduler).makeDispatcher()
  const membership = new Membership(self, agreement, yield* transport.claim, {
    id: (yield* Host).uniqueId(),
    defer: (task) => dispatcher.scheduleTask(task, 0),
  })
  const beat = Effect.delay(
    Effect.sync(() => membership.beat()),
    membership.heartbeatMs,
  )
  yield* Effect.forkScoped(Effect.forever(beat), { startImmediately: true })
  return membership
})

/** The result of this node's work in an epoch. */
interface Finished<A> {
  readonly epoch: string
  readonly value: A
}

/** Runs a body once in each epoch, until it has succeeded on every node in the same one. */
class Session<A, E, R> {
  readonly #self: JobNode
  readonly #transport: Transport
  readonly #membership: Membership
  readonly #body: (peers: Peers) => Effect.Effect<A, E, R>
  #opened: string | undefined
  #finished: Finished<A> | undefined

  constructor(
    self: JobNode,
    transport: Transport,
    members: Membership,
    body: (peers: Peers) => Effect.Effect<A, E, R>,
  ) {
    this.#self = self
    this.#transport = transport
    this.#membership = members
    this.#body = body
  }

  run(): Effect.Effect<A, E | ExchangeError, R> {
    const membership = this.#membership
    const verdict = membership.until<Effect.Effect<Finished<A>, ExchangeError>>(() => {
      // One peer's word that all have finished is as good as the barrier, whatever has happened since.
      if (this.#finished && membership.anyDone(this.#finished.epoch)) return Effect.succeed(this.#finished)
      return membership.failure && Effect.fail(membership.failure)
    })
    return Effect.raceFirst(Effect.flatten(verdict), this.#attempts()).pipe(
      Effect.onExit((exit) => (Exit.isSuccess(exit) ? this.#leave(exit.value.epoch) : this.#giveUp(exit.cause))),
      Effect.map((finished) => finished.value),
    )
  }

  #attempts(): Effect.Effect<Finished<A>, E | ExchangeError, R> {
    const membership = this.#membership
    return Effect.gen({ self: this }, function* () {
      while (true) {
        const epoch = yield* membership.until(() => membership.openEpoch)
        const superseded = membership.until(() => membership.epoch !== epoch)
        const outcome = yield* Effect.raceFirst(Effect.as(superseded, undefined), this.#attempt(epoch))
        if (outcome !== undefined) return outcome
      }
    })
  }

  #attempt(epoch: string): Effect.Effect<Finished<A>, E | ExchangeError, R> {
    return Effect.scopedWith((scope) =>
      Effect.gen({ self: this }, function* () {
        this.#opened = epoch
        const channel = yield* Scope.provide(this.#transport.open(epoch), scope)
        const collectives = new Collectives(this.#self.node, this.#self.nodes, channel)
        this.#membership.enter(epoch, collectives)
        const work = Effect.gen({ self: this }, function* () {
          const finished = { epoch, value: yield* this.#body(collectives.peers()) }
          this.#finished = finished
          // Until all have finished, one may yet be killed and need the others for another attempt.
          yield* collectives.finish()
          return finished
        })
        return yield* Effect.raceFirst(
          channel.receive((frame) => collectives.accept(frame)),
          work,
        )
      }),
    )
  }

  #leave(epoch: string): Effect.Effect<void> {
    this.#membership.sayDone(epoch)
    if (this.#self.node !== 0) return Effect.void
    // A node that has not answered may still need the barrier's frames. The epoch is then left to expire.
    return Effect.flatMap(
      this.#within(FAREWELL_MS, () => this.#membership.allDone(epoch)),
      (allDone) => (allDone ? this.#transport.discard(epoch) : Effect.void),
    )
  }

  #giveUp(cause: Cause.Cause<unknown>): Effect.Effect<void> {
    const failure = this.#explain(cause)
    this.#membership.sayFailed(failure)
    if (this.#opened !== undefined) return this.#transport.discard(this.#opened)
    if (failure.reason !== "Disagreement") return Effect.void
    const patienceMs = Math.min(REFUSAL_MS, this.#self.timeouts.joinMs)
    return Effect.asVoid(this.#within(patienceMs, () => this.#membership.allCame))
  }

  /** What the other nodes are to fail with. */
  #explain(cause: Cause.Cause<unknown>): ExchangeError {
    const { node } = this.#self
    const error = Cause.squash(cause)
    // Passed on as it is, so that all nodes name the one at fault and not the one that noticed.
    if (error instanceof ExchangeError) return error
    const message = Cause.hasInterruptsOnly(cause)
      ? `Node ${node} was interrupted.`
      : `Node ${node} failed: ${error instanceof Error ? error.message || error.name : String(error)}`
    return new ExchangeError({ reason: "NodeFailed", nodes: [node], message })
  }

  #within(ms: number, condition: () => boolean): Effect.Effect<boolean> {
    return this.#membership
      .until(condition)
      .pipe(Effect.interruptible, Effect.timeoutOrElse({ duration: ms, orElse: () => Effect.succeed(false) }))
  }
}
