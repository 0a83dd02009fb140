import * as Effect from "effect/Effect"
import { decode, encode } from "../../nats/codec.ts"
import type { Peers, Traffic } from "./exchange.ts"
import { ExchangeError } from "./exchange-error.ts"
import { Assembly, toFrames } from "./frames.ts"
import { type Channel, type CollectiveKind, type Frame, OTHERS } from "./transport.ts"

/** What has come in for one collective, by sender. */
interface Inbox {
  readonly values: Array<Assembly | undefined>
  missing: number
}

/**
 * One node's collectives in one epoch. Each takes a value from every other node, so no node is ever more than one
 * collective ahead of another. That bounds what is buffered here and what the transport must keep.
 */
export class Collectives {
  /** How many of this node's collectives the transport has stored. */
  stored = 0
  /** Frames so far, repeats included: it stands still when nothing arrives. */
  arrivals = 0

  readonly #node: number
  readonly #nodes: number
  readonly #channel: Channel
  readonly #inboxes = new Map<number, Inbox>()
  #step = 0
  #busy = false
  #onComplete: (() => void) | undefined
  #traffic: Traffic = { sentBytes: 0, receivedBytes: 0, collectives: 0 }

  constructor(node: number, nodes: number, channel: Channel) {
    this.#node = node
    this.#nodes = nodes
    this.#channel = channel
  }

  peers(): Peers {
    return {
      node: this.#node,
      nodes: this.#nodes,
      allGather: (value) => this.#collective("allGather", value, [[OTHERS, value]]),
      allToAll: (values) =>
        values.length === this.#nodes
          ? this.#collective(
              "allToAll",
              values[this.#node],
              [...values.entries()].filter(([to]) => to !== this.#node),
            )
          : Effect.die(
              new RangeError(`allToAll takes a value for each of ${this.#nodes} nodes, not ${values.length}.`),
            ),
      traffic: () => this.#traffic,
    }
  }

  /** Returns when every node has finished its work. */
  finish(): Effect.Effect<unknown, ExchangeError> {
    return this.#collective("finish", null, [[OTHERS, null]])
  }

  accept(frame: Frame): void {
    this.arrivals++
    if (frame.step < this.#step) return
    const inbox = this.#inbox(frame.step)
    let value = inbox.values[frame.from]
    if (value?.complete) return
    if (value === undefined) inbox.values[frame.from] = value = new Assembly(frame)
    else value.add(frame)
    if (value.complete && --inbox.missing === 0 && frame.step === this.#step) this.#onComplete?.()
  }

  /** Whether this node is waiting for a value from `sender`, which has had `stored` collectives stored. */
  isOwed(sender: number, stored: number): boolean {
    return this.#onComplete !== undefined && stored > this.#step && !this.#inbox(this.#step).values[sender]?.complete
  }

  #collective<A>(
    kind: CollectiveKind,
    own: A,
    outgoing: ReadonlyArray<readonly [to: number, value: A]>,
  ): Effect.Effect<ReadonlyArray<A>, ExchangeError> {
    return Effect.suspend(() => {
      if (this.#busy) return Effect.die(new Error("A collective began before the last one had completed."))
      this.#busy = true
      const address = { from: this.#node, step: this.#step, kind }
      const frames = outgoing.flatMap(([to, value]) =>
        toFrames({ ...address, to }, encode(value), this.#channel.maxFrameBytes),
      )
      return this.#channel.send(frames).pipe(
        Effect.flatMap(() => {
          this.stored++
          return this.#arrival()
        }),
        Effect.flatMap((inbox) => this.#complete(kind, own, frames, inbox)),
      )
    })
  }

  #arrival(): Effect.Effect<Inbox> {
    const inbox = this.#inbox(this.#step)
    if (inbox.missing === 0) return Effect.succeed(inbox)
    return Effect.callback((resume) => {
      this.#onComplete = () => {
        this.#onComplete = undefined
        resume(Effect.succeed(inbox))
      }
    })
  }

  #complete<A>(
    kind: CollectiveKind,
    own: A,
    sent: ReadonlyArray<Frame>,
    { values }: Inbox,
  ): Effect.Effect<ReadonlyArray<A>, ExchangeError> {
    for (const [sender, value] of values.entries()) {
      if (value === undefined || value.kind === kind) continue
      const message =
        `The nodes are out of step: after ${this.#step} collectives, ` +
        `node ${this.#node} came to ${kind} and node ${sender} to ${value.kind}.`
      return Effect.fail(new ExchangeError({ reason: "OutOfStep", nodes: [this.#node, sender], message }))
    }
    this.#traffic = {
      sentBytes: sent.reduce((sum, frame) => sum + frame.bytes.length, this.#traffic.sentBytes),
      receivedBytes: values.reduce((sum, value) => sum + (value?.bytes.length ?? 0), this.#traffic.receivedBytes),
      collectives: this.#step + 1,
    }
    // Every node has sent its part in this collective, so it has completed those before.
    this.#channel.release(this.#step)
    this.#inboxes.delete(this.#step++)
    this.#busy = false
    return Effect.succeed(values.map((value) => (value === undefined ? own : (decode(value.bytes) as A))))
  }

  #inbox(step: number): Inbox {
    let inbox = this.#inboxes.get(step)
    if (inbox === undefined) {
      inbox = { values: new Array(this.#nodes).fill(undefined), missing: this.#nodes - 1 }
      this.#inboxes.set(step, inbox)
    }
    return inbox
  }
}
