import type { Graph } from "@hublabel/core"
import * as Effect from "effect/Effect"
import type * as Exit from "effect/Exit"
import { Exchange } from "../src/cluster/exchange/exchange.ts"
import { makeExchange } from "../src/cluster/exchange/session.ts"
import { withDefaultTimeouts } from "../src/cluster/exchange/timeouts.ts"
import type { TreeWorker } from "../src/labeling/crew.ts"
import type { LabelingOptions } from "../src/labeling/options.ts"
import { treeWorker } from "../src/labeling/tree-worker.ts"
import { type BuildReport, buildNode } from "../src/pipeline/build-node.ts"
import { spawnFiber } from "../src/runtime/actor.ts"
import { Threads } from "../src/runtime/placement.ts"
import type { Output } from "../src/storage/output.ts"
import { SimulatedNetwork } from "./simulated-network.ts"
import { SimulatedProcess, World } from "./simulated-world.ts"

export interface PacedBuild {
  readonly graph: Graph
  readonly order: Int32Array | undefined
  /** One for each node. */
  readonly speeds: ReadonlyArray<number>
  readonly later?: { readonly afterMillis: number; readonly speeds: ReadonlyArray<number> }
  /** What an arc relaxed or a label entry read takes at the speed of 1. */
  readonly nanosPerWork?: number
  readonly options?: LabelingOptions
}

const LATENCY_MILLIS = 0.1

export interface PacedOutcome {
  readonly report: BuildReport<unknown>
  readonly millis: number
  /** What tells this build's shards from others. */
  readonly shardsName: string | undefined
}

/**
 * Runs the production actors on nodes of one thread whose clocks go by counted work, so the outcome is the same on any
 * machine. Growing the cells, which every node repeats, takes the time of one piece of work for each arc.
 */
export function simulatePacedBuild(build: PacedBuild): PacedOutcome {
  const { graph, order, speeds, later, nanosPerWork = 10 } = build
  const nodes = speeds.length
  const world = new World(1)
  const network = new SimulatedNetwork({
    nodes,
    random: world.random,
    maxFrameBytes: 1 << 20,
    maxDelayTurns: 0,
    duplicateRate: 0,
    after: (_, action) => world.after(LATENCY_MILLIS, action),
  })
  let shardsName: string | undefined
  /** Shards are encoded and tallied, and then dropped. */
  const nowhere: Output = () =>
    Effect.succeed({
      sharded: true,
      checkpointDirectory: "",
      open: Effect.succeed({
        write: () => Effect.void,
        finish: (shard) =>
          Effect.sync(() => {
            shardsName = shard?.build
          }),
      }),
      noteComplete: Effect.void,
      publish: Effect.void,
      findComplete: () => Effect.undefined,
    })
  const exits: Array<Exit.Exit<BuildReport<unknown>, unknown>> = []
  for (const [node, speed] of speeds.entries()) {
    const nanos = (): number => nanosPerWork / (later && world.millis > later.afterMillis ? later.speeds[node] : speed)
    const spawn = (): unknown => Effect.map(spawnFiber(treeWorker), (worker) => paced(worker, nanos))
    const exchange = makeExchange({ node, nodes, timeouts: withDefaultTimeouts() }, network.connect(node).transport)
    const program = buildNode({
      graph: Effect.succeed({ graph, summary: undefined }),
      order: order === undefined ? "auto" : () => Effect.succeed(order),
      options: { threads: 1, checkpointSeconds: Infinity, maxMemory: 2 ** 32, ...build.options },
      output: nowhere,
    }).pipe(
      Effect.provideService(Exchange, exchange),
      Effect.provideService(Threads, { spawn } as (typeof Threads)["Service"]),
    )
    new SimulatedProcess(world, `node ${node}`, 0).run(program, (exit) => exits.push(exit))
  }
  if (!world.runUntil(() => exits.length === nodes, 3_600_000)) throw new Error("The build hangs.")
  const [report] = Effect.runSync(Effect.all(exits))
  return { report, millis: world.millis, shardsName }
}

function paced(worker: TreeWorker, nanosPerWork: () => number): TreeWorker {
  type Send = (message: { meter?: Float64Array; arcs?: Graph }) => Effect.Effect<unknown, unknown>
  let meter: Float64Array = new Float64Array(1)
  let paid = 0
  const slowed =
    (send: Send): Send =>
    (message) =>
      Effect.tap(send(message), () => {
        meter = message.meter ?? meter
        const work = meter[0] - paid + (message.arcs?.heads.length ?? 0)
        paid = meter[0]
        return Effect.sleep((work * nanosPerWork()) / 1e6)
      })
  const messages = [...treeWorker.protocol.requests.keys()] as Array<keyof TreeWorker>
  return { ...worker, ...Object.fromEntries(messages.map((name) => [name, slowed(worker[name] as unknown as Send)])) }
}
