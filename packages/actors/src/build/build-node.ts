import {
  addTallies,
  digestKeys,
  digestOf,
  IndexEncoder,
  type IndexInfo,
  type InputError,
  type Labeling,
  type LoadedGraph,
  needsWideIndex,
  orderOf,
  type ReadSummary,
  USED,
} from "@hublabel/core"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { type Agreement, Exchange } from "../exchange/exchange.ts"
import { spawnCrew } from "../labeling/crew.ts"
import { exportLabels } from "../labeling/export-labels.ts"
import { labelGraph, type Task } from "../labeling/label-graph.ts"
import type { Node } from "../labeling/node.ts"
import { clearCheckpoints } from "../store/checkpoint-log.ts"
import type { Output } from "../store/output.ts"
import { VERSION } from "../version.ts"
import type { BuildFailure } from "./build-error.ts"
import { fingerprint, graphFingerprint } from "./fingerprint.ts"
import { type Activity, type BuildProgress, Journal } from "./journal.ts"
import { type LabelingOptions, type OrderMethod, settingsOf } from "./options.ts"

export interface NodeBuild {
  readonly graph: Effect.Effect<LoadedGraph, InputError>
  /** A method, or a way to get `order[rank] = vertex` once the ids are known. */
  readonly order: OrderMethod | ((loaded: LoadedGraph) => Effect.Effect<Int32Array, BuildFailure>)
  readonly options: LabelingOptions
  readonly output: Output
  readonly onProgress?: ((progress: BuildProgress) => Effect.Effect<void>) | undefined
}

/** What one node held and spent. */
export interface NodeReport {
  /** In its shard. */
  readonly labels: number
  /** In its global table at the end: its shard, the Common Label Table, and the places of labels that were struck. */
  readonly heldLabels: number
  readonly sentBytes: number
  readonly cpuSeconds: number
  readonly peakMemoryBytes: number
}

/** What `build --json` prints. */
export interface BuildReport extends IndexInfo {
  readonly reading: ReadSummary
  readonly threads: number
  /** The vertices that trees grew on. The labels of the others were derived. */
  readonly coreVertices: number
  readonly supersteps: number
  /** The labels that this node took from checkpoints. */
  readonly resumedLabels: number
  /** This node's wall time. */
  readonly seconds: Readonly<Record<Activity | "total", number>>
  readonly nodes: ReadonlyArray<NodeReport>
}

/** One node's whole build: read, meet the others, order, label, write. A machine on its own has `Exchange.layerSolo`. */
export const buildNode = Effect.fnUntraced(function* (
  request: NodeBuild,
): Effect.fn.Return<BuildReport, BuildFailure, Exchange | Scope.Scope> {
  const start = performance.now()
  const { output } = request
  const exchange = yield* Exchange
  const method = typeof request.order === "string" ? request.order : "given"
  const settings = yield* settingsOf(request.options, method, exchange.nodes)
  const journal = new Journal(request.onProgress ?? (() => Effect.void))
  yield* output.check
  // Threads start up while the graph is read.
  const crew = yield* spawnCrew(settings.threads)
  yield* journal.progress("reading", 0)
  const loaded = yield* journal.timed("read", request.graph)
  const order = typeof request.order === "string" ? undefined : yield* journal.timed("read", request.order(loaded))
  const checkpointDirectory =
    settings.checkpointSeconds === Infinity ? undefined : output.checkpointDirectory(exchange.node)
  const task: Task = { graph: loaded.graph, order, settings, checkpointDirectory }

  if (exchange.nodes > 1) yield* journal.progress("joining", 0)
  const report = yield* exchange.session(exchange.nodes > 1 ? agreementOf(task) : {}, (peers) =>
    Effect.scoped(
      Effect.gen(function* () {
        const node: Node = { crew, peers, journal }
        const labeling = yield* labelGraph(node, task)
        const { info, labels } = yield* journal.timed("write", writeIndex(node, task, labeling, output))
        const usage = process.resourceUsage()
        // This also tells every node that all shards are in place.
        const nodes = yield* peers.allGather<NodeReport>({
          labels,
          heldLabels: labeling.global.counters[USED],
          sentBytes: peers.traffic().sentBytes,
          cpuSeconds: (usage.userCPUTime + usage.systemCPUTime) / 1e6,
          peakMemoryBytes: 1024 * usage.maxRSS,
        })
        return { ...info, coreVertices: labeling.hierarchy.coreSize, nodes }
      }),
    ),
  )
  yield* output.publish
  if (checkpointDirectory !== undefined) yield* clearCheckpoints(checkpointDirectory)
  const { supersteps, resumedLabels } = journal
  const seconds = { ...journal.seconds, total: (performance.now() - start) / 1000 }
  return { ...report, reading: loaded.summary, threads: settings.threads, supersteps, resumedLabels, seconds }
}, Effect.scoped)

/** Whatever decides which collectives a node calls, or what it puts in them. */
function agreementOf({ graph, order, settings }: Task): Agreement {
  return {
    version: VERSION,
    graph: `${graph.vertexCount} vertices, ${graph.heads.length} arcs, fingerprint ${graphFingerprint(graph)}`,
    order: order === undefined ? settings.order : `given, fingerprint ${fingerprint([order])}`,
    algorithm: settings.algorithm,
    "--alpha": String(settings.alpha ?? "unset"),
    "--beta": String(settings.beta),
    "--psi": String(settings.psi ?? "unset"),
    "--eta": String(settings.eta),
    "--peel": String(settings.peel),
    checkpointing: settings.checkpointSeconds === Infinity ? "off" : "on",
  }
}

const writeIndex = Effect.fnUntraced(function* (
  node: Node,
  { graph, settings }: Task,
  labeling: Labeling,
  output: Output,
): Effect.fn.Return<{ info: IndexInfo; labels: number }, BuildFailure, Scope.Scope> {
  const { peers } = node
  const order = orderOf(labeling.hierarchy, labeling.ranking)
  const encoder = new IndexEncoder(graph, needsWideIndex(labeling))
  const sink = yield* output.open(peers.node)
  yield* exportLabels(node, labeling, digestKeys(graph.ids, order), encoder, sink)
  const tally = (yield* peers.allGather(encoder.tally)).reduce(addTallies)
  const info: IndexInfo = {
    vertices: graph.vertexCount,
    arcs: graph.heads.length,
    directed: graph.directed,
    labels: tally.labels,
    averageLabelSize: tally.labels / (graph.vertexCount * labeling.hierarchy.sides),
    digest: digestOf(tally, graph.decimals),
    canonical: settings.algorithm !== "parapll",
    algorithm: settings.algorithm,
    order: settings.order,
    decimals: graph.decimals,
  }
  const shard = output.sharded
    ? {
        node: peers.node,
        nodes: peers.nodes,
        build: fingerprint([graphFingerprint(graph), order, info.digest, String(peers.nodes)]),
      }
    : undefined
  yield* Effect.forEach(encoder.finish(order, info, shard), sink.write, { discard: true })
  yield* sink.finish(shard)
  return { info, labels: encoder.tally.labels }
})
