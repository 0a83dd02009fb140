import { damagedIndex, type Graph, heldLabels, type IndexInfo, type ReadSummary } from "@hublabel/core"
import * as Clock from "effect/Clock"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Scope from "effect/Scope"
import { type Agreement, Exchange, type Peers } from "../cluster/exchange/exchange.ts"
import type { BuildFailure } from "../labeling/build-error.ts"
import { type Crew, spawnCrew } from "../labeling/crew.ts"
import type { Activity, BuildProgress } from "../labeling/journal.ts"
import { labelGraph, type Task } from "../labeling/label-graph.ts"
import type { Node } from "../labeling/node.ts"
import { type LabelingOptions, type OrderMethod, settingsOf } from "../labeling/options.ts"
import { routeOf } from "../labeling/route.ts"
import { agreesWithDijkstra } from "../labeling/self-check.ts"
import { Shares } from "../labeling/shares.ts"
import { Host } from "../machine/host.ts"
import { clearCheckpoints } from "../storage/checkpoint-log.ts"
import { fingerprint, graphFingerprint } from "../storage/fingerprint.ts"
import type { Output } from "../storage/output.ts"
import { VERSION } from "../version.ts"
import { observeBuild, TracedJournal } from "./observe.ts"
import { writeIndex } from "./write-index.ts"

export type OnProgress = (progress: BuildProgress) => Effect.Effect<void>

/** A graph, and what there is to say of how it came about. */
interface Loaded<Summary> {
  readonly graph: Graph
  readonly summary: Summary
  /** What else the index is to say of itself. */
  readonly info?: object
}

export interface NodeBuild<E = never, R = never, Summary = ReadSummary> {
  readonly graph: Effect.Effect<Loaded<Summary>, BuildFailure | E, R>
  /** A method, or a way to get `order[rank] = vertex` once the ids are known. */
  readonly order: OrderMethod | ((loaded: Loaded<Summary>) => Effect.Effect<Int32Array, BuildFailure | E, R>)
  readonly options: LabelingOptions
  readonly output: Output
  readonly onProgress?: OnProgress | undefined
}

/** What one node held and spent. */
export interface NodeReport {
  /** In its shard. */
  readonly labels: number
  /** In memory at the end, which is the most: its shard, the Common Label Table, and the rows that it derived from. */
  readonly heldLabels: number
  /** Arcs relaxed and label entries read. */
  readonly work: number
  readonly sentBytes: number
  readonly receivedBytes: number
  readonly collectives: number
  /** Of its process, and the part of that until the graph and the order were in memory. */
  readonly cpuSeconds: number
  readonly cpuSecondsToRead: number
  readonly peakMemoryBytes: number
}

const IDLE: NodeReport = {
  labels: 0,
  heldLabels: 0,
  work: 0,
  sentBytes: 0,
  receivedBytes: 0,
  collectives: 0,
  cpuSeconds: 0,
  cpuSecondsToRead: 0,
  peakMemoryBytes: 0,
}

/** How long a node whose build is finished waits for the others to run it again. */
const FINISHED_JOIN_MILLIS = 10_000

/** What `build --json` prints. */
export interface BuildReport<Summary = ReadSummary> extends IndexInfo {
  readonly reading: Summary
  readonly threads: number
  /** The vertices that trees grew on. The labels of the others were derived. */
  readonly coreVertices: number
  readonly supersteps: number
  /** The labels that this node took from checkpoints. */
  readonly resumedLabels: number
  /** What the user should know of checkpoints that were not used. */
  readonly notes: ReadonlyArray<string>
  /** This node's wall time. `label` spans all from the graph in memory to the labels in memory. */
  readonly seconds: Readonly<Record<Activity | "label" | "total", number>>
  readonly nodes: ReadonlyArray<NodeReport>
}

/** One node's whole build: read, meet the others, order, label, write. A machine on its own has `Exchange.layerSolo`. */
export const buildNode = <E = never, R = never, Summary = ReadSummary>(
  request: NodeBuild<E, R, Summary>,
): Effect.Effect<BuildReport<Summary>, BuildFailure | E, Exchange | R> => observeBuild(Effect.scoped(runNode(request)))

const runNode = Effect.fnUntraced(function* <E, R, Summary>(
  request: NodeBuild<E, R, Summary>,
): Effect.fn.Return<BuildReport<Summary>, BuildFailure | E, Exchange | Scope.Scope | R> {
  const exchange = yield* Exchange
  const host = yield* Host
  const journal = new TracedJournal(yield* Clock.Clock, request.onProgress ?? (() => Effect.void))
  const method = typeof request.order === "string" ? request.order : "given"
  const settings = yield* settingsOf(request.options, method, exchange.nodes)
  const destination = yield* request.output(exchange.node)
  const directory = destination.checkpointDirectory
  // Threads start up while the graph is read.
  const nextCrew = yield* crewForEachPass(settings.threads)
  yield* journal.progress("reading", 0)
  const loaded = yield* journal.timed("read", request.graph)
  const { graph } = loaded
  const order = typeof request.order === "string" ? undefined : yield* journal.timed("read", request.order(loaded))
  const cpuSecondsToRead = host.usage().cpuSeconds
  const graphKey = yield* Effect.cached(Effect.sync(() => graphFingerprint(graph)))
  const checkpoints =
    settings.checkpointSeconds === Infinity ? undefined : { directory, graph: graphKey, ownKeys: new Set<string>() }
  const task: Task = { graph, order, settings, checkpoints }
  const agreement = destination.sharded ? agreementOf(task, yield* graphKey) : {}
  const taskKey = fingerprint([JSON.stringify(agreement), String(exchange.nodes)])
  const route = yield* routeOf(task)

  /** Labels and writes. Undefined when it resumed, and the labels then failed their check. */
  const pass = Effect.fnUntraced(function* (peers: Peers) {
    const crew = yield* nextCrew
    // The paper's algorithms deal roots in turn.
    const node: Node = { crew, peers, shares: new Shares(peers, settings.peel ? crew.takePace : undefined), journal }
    journal.resumedLabels = undefined
    const routed = yield* route(peers)
    const labeled = yield* journal.labeling(labelGraph(node, routed))
    if (journal.resumedLabels !== undefined) {
      const check = agreesWithDijkstra(node, graph, labeled, settings.algorithm !== "parapll")
      if (!(yield* journal.timed("check", check))) return undefined
    }
    const writing = { destination, extraInfo: loaded.info, task: taskKey }
    const { info, labels } = yield* journal.timed("write", writeIndex(node, routed, labeled, writing))
    const { cpuSeconds, peakMemoryBytes } = host.usage()
    const nodes = yield* peers.allGather<NodeReport>({
      labels,
      heldLabels: heldLabels(labeled.labeling),
      work: crew.work(),
      ...peers.traffic(),
      cpuSeconds,
      cpuSecondsToRead,
      peakMemoryBytes,
    })
    // All shards are in place. Once every node has noted that, any of them can finish without the others.
    yield* destination.noteComplete
    yield* peers.allGather(null)
    yield* destination.publish
    return { ...info, coreVertices: labeled.labeling.hierarchy.coreSize, nodes }
  }, Effect.scoped)

  const attempt = Effect.fnUntraced(function* (peers: Peers) {
    const report = yield* pass(peers)
    if (report !== undefined) return report
    yield* journal.note(`The checkpoints in ${directory} gave labels that Dijkstra refutes, so the build starts over.`)
    yield* clearCheckpoints(directory)
    const refuted = damagedIndex(directory, "its checkpoints are wrong again, so another build must be writing there")
    return (yield* pass(peers)) ?? (yield* Effect.fail(refuted))
  })

  /** A node that was killed after the last barrier finds the others gone. */
  const finishAlone = Effect.fnUntraced(function* (failure: BuildFailure) {
    const isMissing = failure._tag === "ExchangeError" && failure.reason === "NodeMissing"
    const complete = isMissing ? yield* destination.findComplete(taskKey) : undefined
    if (complete === undefined) return yield* Effect.fail(failure)
    yield* complete.publish
    yield* journal.note("Not all nodes came, but an earlier run of this build wrote every shard, so this node is done.")
    const { info, shard, tally } = complete.metadata
    const nodes = Array.from({ length: exchange.nodes }, (_, node) => ({
      ...IDLE,
      labels: node === exchange.node ? tally.labels : 0,
    }))
    return { ...info, coreVertices: shard?.coreVertices ?? 0, nodes }
  })

  if (exchange.nodes > 1) yield* journal.progress("joining", 0)
  const isPublished = exchange.nodes > 1 && (yield* destination.findComplete(taskKey))?.isPublished
  const report = yield* Effect.catch(
    exchange.session(agreement, attempt, isPublished ? FINISHED_JOIN_MILLIS : undefined),
    finishAlone,
  )
  if (checkpoints !== undefined) {
    yield* Effect.catch(clearCheckpoints(directory), ({ message }) =>
      journal.note(`Checkpoints are left over: ${message}`),
    )
  }
  const { supersteps, resumedLabels = 0, notes } = journal
  const seconds = { ...journal.seconds, label: journal.labelSeconds, total: journal.elapsedMillis() / 1000 }
  return { ...report, reading: loaded.summary, threads: settings.threads, supersteps, resumedLabels, notes, seconds }
})

/**
 * Starts a crew, and returns how to take one. Each but the first is new: the threads of a pass that was given up may
 * be in mid-phase, and keep its tables in memory until they end.
 */
const crewForEachPass = Effect.fnUntraced(function* (
  size: number,
): Effect.fn.Return<Effect.Effect<Crew, BuildFailure>, BuildFailure, Scope.Scope> {
  const host = yield* Host
  const parent = yield* Effect.scope
  let scope = yield* Scope.fork(parent)
  let unused: Crew | undefined = yield* Scope.provide(spawnCrew(size), scope)
  return Effect.gen(function* () {
    const crew = unused
    unused = undefined
    if (crew !== undefined) return crew
    yield* Effect.uninterruptible(Scope.close(scope, Exit.void))
    host.collectGarbage()
    scope = yield* Scope.fork(parent)
    return yield* Scope.provide(spawnCrew(size), scope)
  })
})

/** Whatever decides which collectives a node calls, or what it puts in them. */
function agreementOf({ graph, order, settings }: Task, graphKey: string): Agreement {
  return {
    version: VERSION,
    graph: `${graph.vertexCount} vertices, ${graph.heads.length} arcs, fingerprint ${graphKey}`,
    order: order === undefined ? settings.order : `given, fingerprint ${fingerprint([order])}`,
    algorithm: settings.algorithm,
    "--alpha": String(settings.alpha ?? "unset"),
    "--beta": String(settings.beta),
    "--psi": String(settings.psi ?? "unset"),
    "--eta": `${settings.eta}${settings.growsCommon ? " and more" : ""}`,
    "--peel": String(settings.peel),
    checkpointing: settings.checkpointSeconds === Infinity ? "off" : "on",
  }
}
