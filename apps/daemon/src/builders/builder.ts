import { readFileSync, writeFileSync } from "node:fs"
import { link, readdir } from "node:fs/promises"
import { getPriority, setPriority } from "node:os"
import { join } from "node:path"
import {
  type BuildFailure,
  type BuildProgress,
  buildNode,
  Exchange,
  fileOutput,
  fileSource,
  Nats,
  type NatsError,
  type NodeBuild,
  natsExchangeLayer,
  natsOptionsFromEnvironment,
  readGraph,
  readOrder,
  type Source,
  shardOutput,
  updateNode,
  verifyIndex,
} from "@hublabel/actors"
import { carryOverOrder, describeChanges, describeReading, type IndexInfo, type LoadedGraph } from "@hublabel/core"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import type { JobFailure, JobProgress, JobResult } from "../protocol/job.ts"
import { CHILD_WAIT_MS } from "../settings.ts"
import { indexPath } from "../store/index-path.ts"
import { FORMAT } from "../versioned.ts"
import { unpackOrder } from "./order-file.ts"
import type { AdoptTask, BuildTask, LabelTask, StagedChanges, StagedFile, StagedGraph } from "./task.ts"

/** With more new vertices than this, ordering afresh pays for itself. */
const MOST_ADDED = 0.25
const PROGRESS_MS = 200
const LONGEST_MESSAGE = 2000

type Failure = BuildFailure | NatsError
type Tell = (progress: JobProgress) => void

/** What a build's process does. */
export const runTask = (task: BuildTask, tell: Tell): Effect.Effect<JobResult, JobFailure> =>
  giveWay(task.nice).pipe(
    Effect.andThen(task._tag === "Label" ? label(task, task.output, tell) : adopt(task, task.output)),
    Effect.mapError((error) => ({ code: codeOf(error), message: error.message.slice(0, LONGEST_MESSAGE) })),
  )

/** Only a crash is worth another attempt. A lock is that of a killed daemon's build, which is about to end. */
function codeOf(error: Failure): JobFailure["code"] {
  if (error._tag === "BuildError") return error.reason === "memory" ? "memory" : "bad_input"
  if (error._tag === "InputError") return "bad_input"
  return error._tag === "IndexError" && error.reason !== "locked" ? "storage" : "crashed"
}

/** Queries get the processor first, and a kernel that runs out of memory picks the build. Threads inherit both. */
const giveWay = (nice: number): Effect.Effect<void> =>
  Effect.andThen(
    Effect.ignore(Effect.try(() => setPriority(Math.min(19, getPriority() + nice)))),
    Effect.ignore(Effect.try(() => writeFileSync("/proc/self/oom_score_adj", "1000", { flag: "r+" }))),
  )

const sourceOf = ({ path, name }: StagedFile): Source => ({ ...fileSource(path), name })

const resultOf = ({ vertices, arcs, labels, digest }: IndexInfo): JobResult => ({
  vertices,
  arcs,
  labels,
  digest,
  built: false,
  seconds: process.uptime(),
  resumedLabels: 0,
  reusedOrder: null,
  notes: [],
})

/** Links cost no space, and either version can go without the other. */
const adopt = Effect.fnUntraced(function* (
  { twin, nodes }: AdoptTask,
  output: string,
): Effect.fn.Return<JobResult, Failure> {
  yield* Effect.promise(async () => {
    for (const name of await readdir(twin)) await link(join(twin, name), join(output, name))
  })
  return resultOf((yield* verifyIndex(indexPath(output, nodes), 0)).info)
})

/** What a build and an update both need. */
interface Work extends Pick<NodeBuild, "output" | "onProgress"> {
  readonly options: LabelTask["options"]
}

function label(task: LabelTask, output: string, tell: Tell): Effect.Effect<JobResult, Failure> {
  const { job, node, nodes, inputs, options } = task
  const server = { url: "", ...natsOptionsFromEnvironment(task.server), waitMs: CHILD_WAIT_MS }
  const exchange =
    nodes === 1 ? Exchange.layerSolo : Layer.provide(natsExchangeLayer({ job, node, nodes }), Nats.layer(server))
  const work: Work = {
    options: { ...options, checkpointSeconds: options.checkpoint === false ? Infinity : options.checkpointSeconds },
    output: nodes === 1 ? fileOutput(indexPath(output, nodes)) : shardOutput(output),
    onProgress: node === 0 ? progressTeller(tell) : undefined,
  }
  return Effect.provide("changes" in inputs ? update(inputs, work) : build(inputs, work), exchange)
}

const update = Effect.fnUntraced(function* (
  { index, changes: file }: StagedChanges,
  { options, output, onProgress }: Work,
): Effect.fn.Return<JobResult, Failure, Exchange> {
  const input = { ...options, bytes: sourceOf(file).bytes, filename: file.name }
  const report = yield* updateNode({ ...options, index, changes: input, onProgress }, output)
  const { changes, labelsBefore, resumedLabels } = report
  const said = { warnings: changes.warnings, notes: describeChanges(changes) }
  return { ...resultOf(report), built: true, resumedLabels, ...said, labelsBefore, changes }
})

const build = Effect.fnUntraced(function* (
  { graph: file, order, earlierOrder }: StagedGraph,
  work: Work,
): Effect.fn.Return<JobResult, Failure, Exchange> {
  const { options } = work
  const graph = yield* Effect.cached(readGraph(sourceOf(file), options))
  const carried = earlierOrder === undefined ? undefined : yield* carry(earlierOrder, yield* graph)
  const report = yield* buildNode({
    ...work,
    graph,
    order:
      carried?.order !== undefined
        ? () => Effect.succeed(carried.order)
        : typeof order === "string"
          ? order
          : ({ graph: { ids }, summary }) =>
              readOrder(sourceOf(order), ids, { ...options, onWarning: (doubt) => summary.warnings.push(doubt) }),
  })
  return {
    ...resultOf(report),
    built: true,
    resumedLabels: report.resumedLabels,
    reusedOrder: carried?.reusedOrder ?? null,
    warnings: report.reading.warnings,
    notes: [...describeReading(report.reading), ...(carried === undefined ? [] : [carried.note])],
  }
})

type Carried = { readonly note: string } & (
  | { readonly order: Int32Array; readonly reusedOrder: JobResult["reusedOrder"] }
  | { readonly order?: undefined; readonly reusedOrder?: undefined }
)

const carry = Effect.fnUntraced(function* (path: string, { graph }: LoadedGraph): Effect.fn.Return<Carried> {
  const { format, version, ...earlier } = yield* unpackOrder(readFileSync(path))
  if (format > FORMAT) return { note: `Order: made afresh, as the earlier one has the newer format version ${format}` }
  const { order, kept, added, dropped } = carryOverOrder(earlier, graph)
  const change = `vertices: ${kept} kept, ${added} new, ${dropped} gone`
  return added > MOST_ADDED * graph.vertexCount
    ? { note: `Order: made afresh, as the graph is too unlike version ${version} (${change})` }
    : { note: `Order: that of version ${version} (${change})`, order, reusedOrder: { version, kept, added, dropped } }
})

/** Tells of every new phase, and a few times a second within one. */
function progressTeller(tell: Tell): NodeBuild["onProgress"] {
  let told = { phase: "", at: 0 }
  return ({ phase, fraction, secondsLeft, labels, supersteps }: BuildProgress) =>
    Effect.sync(() => {
      const at = performance.now()
      if (phase === told.phase && at - told.at < PROGRESS_MS) return
      told = { phase, at }
      tell({ phase, fraction, secondsLeft: secondsLeft ?? null, labels, supersteps })
    })
}
