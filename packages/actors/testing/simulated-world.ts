import { MinHeap, seededRandom } from "@hublabel/core"
import * as Clock from "effect/Clock"
import * as Context from "effect/Context"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import type * as Exit from "effect/Exit"
import { MaxOpsBeforeYield, MixedScheduler, Scheduler } from "effect/Scheduler"
import { Host } from "../src/machine/host.ts"

/** Time and chance for processes that share one thread. It runs in one call, so nothing real can come in between. */
export class World {
  millis = 0
  readonly random: () => number
  /** All that happened, with the time. One seed gives one trace. */
  readonly trace: string[] = []
  readonly #due = new MinHeap()
  readonly #tasks = new Map<number, () => void>()
  #serial = 0

  constructor(seed: number) {
    this.random = seededRandom(seed)
  }

  below(limit: number): number {
    return Math.floor(this.random() * limit)
  }

  pick<const A>(choices: ReadonlyArray<A>): A {
    return choices[this.below(choices.length)]
  }

  log(event: string): void {
    this.trace.push(`${this.millis.toFixed(3).padStart(12)} ${event}`)
  }

  /** Returns how to call the task off. */
  after(millis: number, task: () => void): () => void {
    const serial = this.#serial++
    this.#tasks.set(serial, task)
    this.#due.push(this.millis + millis, serial)
    return () => void this.#tasks.delete(serial)
  }

  /** False when nothing is left to do, or `limitMillis` pass, before `done` holds. */
  runUntil(done: () => boolean, limitMillis: number): boolean {
    for (const end = this.millis + limitMillis; !done(); ) {
      if (this.#due.size === 0 || this.#due.minKey > end) return false
      this.millis = this.#due.minKey
      const serial = this.#due.pop()
      const task = this.#tasks.get(serial)
      this.#tasks.delete(serial)
      task?.()
    }
    return true
  }
}

/** Fibers with an event loop and a clock of their own. Once it is killed none of them runs again, nor any finalizer. */
export class SimulatedProcess {
  alive = true
  readonly name: string
  /** Runs before each turn of its event loop. */
  onTurn = (): void => {}
  readonly #world: World
  readonly #onEnd: Array<() => void> = []
  /** Processes differ in speed, which also moves every decision that the build takes by the clock. */
  readonly #turnMillis: number
  #busyUntil = 0

  constructor(world: World, name: string, turnMillis: number = world.pick([0.01, 1, 20])) {
    this.#world = world
    this.name = name
    this.#turnMillis = turnMillis
  }

  /** Registers what the kernel does when the process is gone. */
  atEnd(release: () => void): void {
    this.#onEnd.push(release)
  }

  end(): void {
    this.alive = false
    for (const release of this.#onEnd.splice(0)) release()
  }

  run<A, E>(program: Effect.Effect<A, E>, onExit: (exit: Exit.Exit<A, E>) => void): void {
    const world = this.#world
    let ids = 0
    const services = Context.make(Scheduler, new MixedScheduler("async", (task) => this.#soon(task))).pipe(
      // Short turns put the points at which it can be killed anywhere.
      Context.add(MaxOpsBeforeYield, 20 + world.below(200)),
      Context.add(Clock.Clock, this.#clock()),
      Context.add(Host, {
        uniqueId: () => `${this.name}/${ids++}`,
        residentBytes: () => 0,
        usage: () => ({ cpuSeconds: 0, peakMemoryBytes: 0 }),
        collectGarbage: () => {},
      }),
    )
    Effect.runForkWith(services)(Effect.andThen(Effect.yieldNow, program)).addObserver((exit) => {
      if (!this.alive) return
      this.end()
      onExit(exit)
    })
  }

  /** In the sequence of the calls, as `setImmediate` is. */
  #soon(task: () => void): () => void {
    const world = this.#world
    this.#busyUntil = Math.max(this.#busyUntil, world.millis) + this.#turnMillis * (0.01 + world.random())
    return world.after(this.#busyUntil - world.millis, () => {
      if (this.alive) this.onTurn()
      if (this.alive) task()
    })
  }

  #clock(): Clock.Clock {
    const millis = (): number => Math.floor(this.#world.millis)
    const nanos = (): bigint => BigInt(Math.floor(1e6 * this.#world.millis))
    return {
      currentTimeMillisUnsafe: millis,
      currentTimeMillis: Effect.sync(millis),
      currentTimeNanosUnsafe: nanos,
      currentTimeNanos: Effect.sync(nanos),
      monotonicTimeNanosUnsafe: nanos,
      monotonicTimeNanos: Effect.sync(nanos),
      sleep: (duration) =>
        Effect.callback((resume) =>
          Effect.sync(this.#world.after(Duration.toMillis(duration), () => this.alive && resume(Effect.void))),
        ),
    }
  }
}
