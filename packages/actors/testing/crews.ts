// Placements of tree workers for tests of concurrency.
import { once } from "node:events"
import { Worker } from "node:worker_threads"
import {
  type Claims,
  type Growth,
  type Labeling,
  localStart,
  localWords,
  type Region,
  type SweptLabels,
  seededRandom,
  sharedArray,
  unreachedIn,
} from "@hublabel/core"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { TreeWorker } from "../src/labeling/crew.ts"
import { MessageWeight } from "../src/labeling/node.ts"
import { SampledCoreSize } from "../src/labeling/peel.ts"
import { SweptFrom } from "../src/labeling/route.ts"
import { treeWorker } from "../src/labeling/tree-worker.ts"
import { spawnFiber } from "../src/runtime/actor.ts"
import type { ActorError } from "../src/runtime/actor-error.ts"
import { Threads } from "../src/runtime/placement.ts"
import type { Order, Phase } from "./fixtures/turn-taker.ts"

/** For `SweptFrom`: every graph of unit weights is swept, however small or long. */
export const SWEEPS_EARLY = { arcs: 0, expansion: 0 }

/** Makes a small graph go a large one's way: swept or peeled, by regions, and with handovers for any gain. */
export const smallAsLarge = <A, E, R>(build: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> =>
  build.pipe(
    Effect.provideService(SweptFrom, SWEEPS_EARLY),
    Effect.provideService(SampledCoreSize, (vertices) => vertices / 3),
    Effect.provideService(MessageWeight, 0),
  )

type Attachment = Extract<Order, { labeling: Labeling }>
type Cleaning = { claims: Claims; cleans: boolean; sharedHubs: number; swept: ReadonlyArray<SweptLabels> }
type Deriving = { readonly region: Region; readonly claims: Claims; readonly maxWork?: number }

/** Gives one build its workers, numbered from 0. */
export type Hiring = (number: number) => Effect.Effect<TreeWorker, ActorError, Scope.Scope>

export const inFibers: Hiring = () => spawnFiber(treeWorker)

/** The product's own threads, which serve one build after another because they are slow to start. */
export const realThreads = (count: number): Effect.Effect<Hiring, ActorError, Scope.Scope> =>
  Effect.map(
    Threads.use((threads) => Effect.replicateEffect(threads.spawn(treeWorker), count)),
    (workers) => (number) => Effect.succeed(workers[number]),
  )

/**
 * Threads of which one runs at a time. They change over in the middle of trees, of a row's cleaning and of a fringe
 * vertex's queries, wherever the seed says, so a seed repeats its schedule on any machine.
 */
export const takingTurns = Effect.fnUntraced(function* (
  count: number,
): Effect.fn.Return<(seed: number) => Hiring, never, Scope.Scope> {
  const start = Effect.acquireRelease(
    Effect.sync(() => new Worker(new URL("fixtures/turn-taker.ts", import.meta.url), { execArgv: [] })),
    (thread) => Effect.promise(() => thread.terminate()),
  )
  const threads = yield* Effect.replicateEffect(start, count)
  return (seed) => {
    const random = seededRandom(seed)
    const steps = [2, 8, 50][Math.floor(3 * random())]
    const phases = new WeakMap<Claims, { shared: Int32Array; seed: number }>()
    let hired = 0
    return Effect.fnUntraced(function* (self) {
      hired++
      const worker = yield* inFibers(self)
      const tell = (order: Order): void => threads[self].postMessage(order)
      const inTurns = <A>(claims: Claims, phase: Phase, ...args: unknown[]): Effect.Effect<A> =>
        Effect.promise(async () => {
          const turns = phases.get(claims) ?? { shared: sharedArray(Int32Array, 2), seed: 2 ** 30 * random() }
          if (!phases.has(claims)) turns.shared.set([Math.floor(hired * random()), 2 ** hired - 1])
          phases.set(claims, turns)
          tell({ phase, args, turns: { shared: turns.shared, seed: turns.seed + self, self, steps } })
          const [{ result, error }] = await once(threads[self], "message")
          return error === undefined ? result : Promise.reject(error)
        })
      return {
        ...worker,
        Attach: (message: Attachment) => Effect.map(worker.Attach(message), () => tell(message)),
        Grow: ({ growth }: { growth: Growth }) => inTurns(growth.roots, "grow", growth),
        Clean: ({ claims, cleans, sharedHubs, swept }: Cleaning) =>
          inTurns(claims, "clean", claims, cleans, sharedHubs, swept),
        DeriveUpper: ({ region, claims }: Deriving) => inTurns(claims, "deriveUpper", region, claims),
        DerivePieces: ({ region, claims, maxWork }: Deriving) =>
          inTurns(claims, "derivePieces", region, claims, maxWork),
      } as TreeWorker
    })
  }
})

/** What builds did that their index does not show. A test checks by it that it reached what it is about. */
export class Tally {
  /** Labels that cleaning removed. */
  struck = 0
  thinnedArcs = 0
  /** Rounds of greedy cover. */
  rounds = 0
  readonly kernels = new Set<string>()

  /** Runs one build on these workers. */
  watch<A, E>(build: Effect.Effect<A, E>, hire: Hiring): Effect.Effect<A, E> {
    let hired = 0
    let attached: Labeling
    // The first worker gets each message first, so it sees the tables as the phase before left them.
    const watched = (worker: TreeWorker): TreeWorker =>
      ({
        ...worker,
        Attach: (message: Attachment) => {
          attached = message.labeling
          return worker.Attach(message)
        },
        Grow: (message: { growth: Growth }) => {
          this.kernels.add(message.growth.kernel)
          return worker.Grow(message)
        },
        Choose: (message) => {
          this.rounds++
          return worker.Choose(message)
        },
        Commit: (message) => {
          this.struck += struckLabels(attached)
          return worker.Commit(message)
        },
        Thin: (message) =>
          Effect.map(worker.Thin(message), (arcs: Int32Array) => {
            this.thinnedArcs += arcs.length
            return arcs
          }),
      }) as TreeWorker
    const spawn = (): unknown => Effect.suspend(() => (hired++ === 0 ? Effect.map(hire(0), watched) : hire(hired - 1)))
    return Effect.provideService(build, Threads, { spawn } as (typeof Threads)["Service"])
  }
}

function struckLabels({ local }: Labeling): number {
  let struck = 0
  for (const row of local.kept.keys()) {
    const start = localStart(local, row)
    for (let at = start; at < start + localWords(local, row); at += 2) {
      if (local.entries[at + 1] === unreachedIn(local.entries)) struck++
    }
  }
  return struck
}
