import * as Effect from "effect/Effect"
import type * as Exit from "effect/Exit"
import { Exchange } from "../src/cluster/exchange/exchange.ts"
import { makeExchange } from "../src/cluster/exchange/session.ts"
import { withDefaultTimeouts } from "../src/cluster/exchange/timeouts.ts"
import type { BuildFailure } from "../src/labeling/build-error.ts"
import type { BuildProgress } from "../src/labeling/journal.ts"
import { type BuildOptions, buildIndex, buildShard } from "../src/pipeline/build.ts"
import type { BuildReport } from "../src/pipeline/build-node.ts"
import { fibersForThreads } from "../src/runtime/placement.ts"
import { Disk } from "../src/storage/disk.ts"
import type { Volume } from "../src/storage/memory-disk.ts"
import { smallAsLarge } from "./crews.ts"
import { type Access, simulatedDisk } from "./simulated-disk.ts"
import { SimulatedNetwork } from "./simulated-network.ts"
import { SimulatedProcess, type World } from "./simulated-world.ts"

/** It strikes when `node` comes to its `at`th turn of the event loop, read or write. */
export type Fault = { readonly node: number; readonly on: Access | "turn"; readonly at: number } & (
  | { readonly kind: "crash"; readonly powerCut: boolean; readonly backInMillis: number }
  | { readonly kind: "partition"; readonly millis: number }
  | { readonly kind: "failed read" | "failed write" }
  /** The same command is started again. One that is `unseen` shares the files but not the locks, and has its own pace. */
  | { readonly kind: "second writer"; readonly unseen: boolean }
)

export interface Run {
  readonly nodes: number
  readonly options: BuildOptions
  readonly faults: ReadonlyArray<Fault>
}

export interface Outcome {
  /** Of the processes that were not killed. Undefined when the run hangs. */
  readonly exits: ReadonlyArray<Exit.Exit<BuildReport, BuildFailure>> | undefined
  readonly struck: ReadonlyArray<Fault>
}

const HOUR_MILLIS = 3_600_000

/** Runs one command on every node, with the production actors and protocol, until all its processes have ended. */
export function simulateRun(world: World, volume: Volume, { nodes, options, faults }: Run): Outcome {
  const turnMillis = world.pick([0.1, 5])
  const network = new SimulatedNetwork({
    nodes,
    random: world.random,
    maxFrameBytes: world.pick([200, 4096]),
    maxDelayTurns: 8,
    duplicateRate: 0.1,
    after: (turns, action) => world.after((1 + turns) * turnMillis, action),
  })
  const counts = Array.from({ length: nodes }, () => ({ turn: 0, read: 0, write: 0 }))
  const exits: Array<Exit.Exit<BuildReport, BuildFailure>> = []
  const struck: Fault[] = []
  let running = 0

  function start(node: number, inMillis: number, seen: Volume): void {
    running++
    world.after(inMillis, () => launch(node, seen))
  }

  function launch(node: number, seen: Volume): void {
    const self = new SimulatedProcess(world, `node ${node} #${world.trace.length}`)
    const { disk, cutPower } = simulatedDisk(world, self, seen, (access) => reach(access))
    const port = network.connect(node)
    self.atEnd(port.cut)
    self.atEnd(() => running--)
    self.onTurn = () => reach("turn")

    /** Returns whether the operation at hand is to fail. */
    function reach(on: Fault["on"]): boolean {
      const at = counts[node][on]++
      const fault = faults.find((each) => each.node === node && each.on === on && each.at === at)
      if (fault === undefined) return false
      struck.push(fault)
      world.log(`${self.name} suffers ${JSON.stringify(fault)}`)
      if (fault.kind === "crash") {
        self.end()
        if (fault.powerCut) cutPower()
        if (fault.backInMillis < Infinity) start(node, fault.backInMillis, seen)
      }
      if (fault.kind === "partition") world.after(fault.millis, network.isolate(node))
      if (fault.kind === "second writer") start(node, 0, fault.unseen ? { ...volume, locks: new Set() } : volume)
      return fault.kind === "failed read" || fault.kind === "failed write"
    }

    const onProgress = (progress: BuildProgress): Effect.Effect<void> =>
      Effect.sync(() => world.log(`${self.name} ${progress.note ?? `${progress.phase} ${progress.labels}`}`))
    const exchange = makeExchange({ node, nodes, timeouts: withDefaultTimeouts() }, port.transport)
    const own = seen === volume ? options : { ...options, alpha: 0.1 + world.random() }
    const program =
      nodes === 1 ? buildIndex(own, onProgress) : Effect.provideService(buildShard(own, onProgress), Exchange, exchange)
    world.log(`${self.name} starts`)
    self.run(
      program.pipe(Effect.provideService(Disk, disk), smallAsLarge, Effect.provide(fibersForThreads)),
      (exit) => {
        world.log(`${self.name} ends: ${exit._tag === "Success" ? JSON.stringify(exit.value) : exit.cause}`)
        exits.push(exit)
      },
    )
  }

  for (let node = 0; node < nodes; node++) start(node, world.below(100), volume)
  return { exits: world.runUntil(() => running === 0, HOUR_MILLIS) ? exits : undefined, struck }
}
