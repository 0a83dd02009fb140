import * as Effect from "effect/Effect"
import type { Status } from "../src/exchange/status.ts"
import { type Channel, duplicateNode, type Frame, OTHERS, type Transport } from "../src/exchange/transport.ts"

export interface NetworkOptions {
  readonly nodes: number
  readonly random: () => number
  readonly maxFrameBytes: number
  readonly maxDelayTurns: number
  readonly duplicateRate: number
}

/** One process's way into the network. */
export interface Port {
  readonly transport: Transport
  /** From now on nothing goes in or out, as after kill -9. */
  cut(): void
}

/** Sees a process's frames before they leave, and returns those that do. */
export type Interceptor = (frames: ReadonlyArray<Frame>) => ReadonlyArray<Frame>

/** What the server would keep for an epoch. */
interface Store {
  readonly receivers: Map<number, (frame: Frame) => void>
  /** Frames for nodes that are not receiving yet. */
  readonly waiting: Array<Array<Frame>>
  releasedBelow: number
}

/** A network that is as bad as `Transport` allows. Its time is turns of the event loop, so nothing sleeps. */
export class SimulatedNetwork {
  readonly #options: NetworkOptions
  /** What is due, by turns from now. */
  readonly #agenda: Array<Array<() => void> | undefined> = []
  readonly #holders = new Map<number, { onStatus?: (status: Status) => void }>()
  readonly #stores = new Map<string, Store>()
  #turning = false

  constructor(options: NetworkOptions) {
    this.#options = options
  }

  /** How many epochs have not been discarded. */
  get epochs(): number {
    return this.#stores.size
  }

  connect(node: number, intercept: Interceptor = (frames) => frames): Port {
    let alive = true
    let leave = (): void => {}
    const transport: Transport = {
      claim: Effect.gen({ self: this }, function* () {
        // Long enough for the statuses of an earlier holder to arrive.
        yield* this.#pause(this.#options.maxDelayTurns + 1 + this.#delay())
        if (!alive) return yield* Effect.never
        if (this.#holders.has(node)) return yield* duplicateNode(node, "in the simulation")
        const holder: { onStatus?: (status: Status) => void } = {}
        const holds = (): boolean => this.#holders.get(node) === holder
        this.#holders.set(node, holder)
        leave = () => void (holds() && this.#holders.delete(node))
        yield* Effect.addFinalizer(() => Effect.sync(leave))
        return {
          post: (status) => {
            if (holds()) for (const other of this.#holders.values()) this.#carry(() => other.onStatus?.(status))
          },
          listen: (onStatus) => {
            holder.onStatus = (status) => void (holds() && onStatus(status))
          },
        }
      }),
      open: (epoch) =>
        Effect.map(this.#pause(0), () => {
          const store = (alive && this.#stores.get(epoch)) || this.#emptyStore()
          if (alive && node === 0) {
            this.#stores.clear()
            this.#stores.set(epoch, store)
          }
          return this.#channel(node, store, () => alive, intercept)
        }),
      discard: (epoch) => Effect.sync(() => void (alive && this.#stores.delete(epoch))),
    }
    return {
      transport,
      cut: () => {
        alive = false
        leave()
      },
    }
  }

  #emptyStore(): Store {
    return { receivers: new Map(), waiting: Array.from({ length: this.#options.nodes }, () => []), releasedBelow: 0 }
  }

  #channel(node: number, store: Store, isAlive: () => boolean, intercept: Interceptor): Channel {
    return {
      maxFrameBytes: this.#options.maxFrameBytes,
      send: (frames) =>
        Effect.suspend(() => {
          for (const frame of isAlive() ? intercept(frames) : []) {
            const copy = { ...frame, bytes: new Uint8Array(frame.bytes) }
            if (frame.to !== OTHERS) this.#route(store, frame.to, copy)
            else for (let to = 0; to < this.#options.nodes; to++) if (to !== node) this.#route(store, to, copy)
          }
          return isAlive() ? this.#pause(this.#delay()) : Effect.never
        }),
      receive: (onFrame) =>
        Effect.callback<never>(() => {
          store.receivers.set(node, (frame) => void (isAlive() && onFrame(frame)))
          for (const frame of store.waiting[node].splice(0)) this.#route(store, node, frame)
          return Effect.sync(() => store.receivers.delete(node))
        }),
      release: (step) => {
        store.releasedBelow = Math.max(store.releasedBelow, step)
      },
    }
  }

  #route(store: Store, to: number, frame: Frame): void {
    this.#carry((isRepeat) => {
      // Dropped at once, so that a release which comes too early shows. Repeats still come, to show they do no harm.
      if (frame.step < store.releasedBelow && !isRepeat) return
      const receiver = store.receivers.get(to)
      if (receiver === undefined) store.waiting[to].push(frame)
      else receiver(frame)
    })
  }

  #carry(deliver: (isRepeat: boolean) => void): void {
    this.#after(this.#delay(), () => deliver(false))
    if (this.#options.random() < this.#options.duplicateRate) this.#after(this.#delay(), () => deliver(true))
  }

  /** Mostly short, now and then long. */
  #delay(): number {
    return Math.floor(this.#options.random() ** 3 * (this.#options.maxDelayTurns + 1))
  }

  #pause(turns: number): Effect.Effect<void> {
    return Effect.callback((resume) => this.#after(turns, () => resume(Effect.void)))
  }

  #after(turns: number, action: () => void): void {
    this.#agenda[turns] ??= []
    this.#agenda[turns].push(action)
    if (this.#turning) return
    this.#turning = true
    setImmediate(() => this.#turn())
  }

  #turn(): void {
    for (const action of this.#agenda.shift() ?? []) action()
    this.#turning = this.#agenda.length > 0
    if (this.#turning) setImmediate(() => this.#turn())
  }
}
