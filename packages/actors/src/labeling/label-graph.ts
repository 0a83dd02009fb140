import {
  degrees,
  EVERY_HUB,
  type Graph,
  type Labeled,
  type Labeling,
  orderByScore,
  orderOf,
  sweepBytes,
} from "@hublabel/core"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { Host } from "../machine/host.ts"
import { spawnFiber } from "../runtime/actor.ts"
import type { BuildFailure } from "./build-error.ts"
import type { CheckpointStore } from "./checkpoints.ts"
import { labelTable } from "./label-table.ts"
import { MemoryBudget } from "./memory-budget.ts"
import type { Node } from "./node.ts"
import type { BuildSettings } from "./options.ts"
import { orderByBetweenness, orderByGreedyCover } from "./ordering.ts"
import { type Peeled, peel, unpeeled } from "./peel.ts"
import { type SuperstepBarrier, superstepBarrier } from "./superstep-barrier.ts"
import { tighten } from "./thinner.ts"

export interface Task {
  readonly graph: Graph
  /** From a file or a list. Otherwise `settings.order` says how to find one. */
  readonly order: Int32Array | undefined
  readonly settings: BuildSettings
  readonly checkpoints: CheckpointStore | undefined
  /** Set for a labeling that only serves to find the order. */
  readonly preliminary?: true
}

/** Orders and labels a graph. The result is this node's part, with the crew still attached to it. */
export const labelGraph = Effect.fnUntraced(function* (
  node: Node,
  task: Task,
): Effect.fn.Return<Labeled, BuildFailure, Scope.Scope> {
  const { graph, settings } = task
  const order = task.order ?? (yield* Effect.scoped(orderInAdvance(node, task)))
  const peeled = settings.peel ? yield* node.journal.timed("peel", peel(node, graph, order)) : unpeeled(graph, order)
  const { labeling, barrier } = yield* labelCore(node, { ...task, order }, peeled)
  return { labeling, holding: yield* barrier.LabelFringe() }
})

/** Undefined when the order is to be found while labeling. */
const orderInAdvance = Effect.fnUntraced(function* (
  node: Node,
  task: Task,
): Effect.fn.Return<Int32Array | undefined, BuildFailure, Scope.Scope> {
  const { graph, settings } = task
  if (settings.order === "degree") return orderByScore(degrees(graph))
  if (settings.order === "betweenness") {
    const { labeling } = yield* start(
      node,
      { ...task, checkpoints: undefined, settings: { ...settings, sweeps: false } },
      unpeeled(graph, undefined),
    )
    return yield* node.journal.timed("order", orderByBetweenness(node, labeling, graph))
  }
  if (settings.peel) return undefined
  // Greedy cover labels a peeled core, which is of no use to an algorithm that is to run on the whole graph.
  const peeled = yield* node.journal.timed("peel", peel(node, graph, undefined))
  const { labeling } = yield* labelCore(
    node,
    { ...task, settings: { ...settings, algorithm: "auto", growsCommon: true }, preliminary: true },
    peeled,
  )
  return orderOf(peeled.hierarchy, labeling.ranking)
})

interface Started {
  readonly labeling: Labeling
  readonly barrier: SuperstepBarrier
  readonly ranked: number
}

const labelCore = Effect.fnUntraced(function* (
  node: Node,
  task: Task,
  peeled: Peeled,
): Effect.fn.Return<Started, BuildFailure, Scope.Scope> {
  const started = yield* start(node, task, peeled)
  const label = (ranked: number): Effect.Effect<number, BuildFailure> => started.barrier.LabelCore({ ranked })
  if (task.order === undefined) yield* orderByGreedyCover(node, started.labeling, started.ranked, label)
  else yield* label(peeled.hierarchy.coreSize)
  return started
})

/** Spawns the label table and the barrier, and attaches the tree workers. */
const start = Effect.fnUntraced(function* (
  node: Node,
  { graph: { ids }, order, settings, checkpoints, preliminary }: Task,
  { hierarchy, regions }: Peeled,
): Effect.fn.Return<Started, BuildFailure, Scope.Scope> {
  const { crew, journal } = node
  const { sweeps } = settings
  // paraPLL keeps every label on every node.
  const eta = settings.algorithm === "parapll" ? EVERY_HUB : settings.eta
  // Workers that get no scratch space for sweeps PLaNT the same trees one by one.
  const scratchBytes = sweeps ? crew.workers.length * sweepBytes(hierarchy) : 0
  const hasScratch = sweeps && scratchBytes <= settings.maxMemory / 4
  const takenBytes = (yield* Host).residentBytes() + (hasScratch ? scratchBytes : 0)
  const budget = new MemoryBudget(settings.maxMemory, takenBytes, hierarchy, crew.workers.length, node.peers.nodes)
  const checkpointing = checkpoints && { store: checkpoints, order, final: !preliminary }
  const { checkpointSeconds } = settings
  const table = yield* spawnFiber(
    labelTable(node, { ids, hierarchy, order, eta, budget, checkpointing, checkpointSeconds }),
  )
  const { labeling, position } = yield* table.Open()
  yield* crew.all((worker) => worker.Attach({ labeling, sweeps: hasScratch, simdBytes: budget.simdBytes }))
  if (hierarchy.coreSize < hierarchy.slotOf.length) yield* journal.timed("peel", tighten(node, hierarchy))
  const barrier = yield* spawnFiber(superstepBarrier(node, { settings, table, labeling, regions, from: position }))
  return { labeling, barrier, ranked: position.ranked }
})
