import type { ChangeSummary } from "@hublabel/core"
import { MODES } from "@hublabel/query"
import * as Schema from "effect/Schema"
import { Id } from "./ids.ts"

export const Mode = Schema.Literals(MODES)

export const JobProgress = Schema.Struct({
  phase: Schema.String,
  /** How much of this phase is done, from 0 to 1. */
  fraction: Schema.Finite,
  secondsLeft: Schema.NullOr(Schema.Finite),
  /** Labels that the first node holds so far. */
  labels: Schema.Finite,
  supersteps: Schema.Finite,
})
export type JobProgress = typeof JobProgress.Type

/** What a job and a version both say of an index. */
export const IndexFacts = Schema.Struct({
  vertices: Schema.Int,
  arcs: Schema.Int,
  labels: Schema.Int,
  digest: Schema.String,
})

const Changes: Schema.Codec<ChangeSummary> = Schema.Struct({
  count: Schema.Int,
  bothWays: Schema.Boolean,
  directionFrom: Schema.Literals(["option", "index"]),
  reweightedArcs: Schema.Int,
  closedArcs: Schema.Int,
  newArcs: Schema.Int,
  unchangedArcs: Schema.Int,
  newVertices: Schema.Int,
  loopsDropped: Schema.Int,
  resolution: Schema.NullOr(Schema.String),
  warnings: Schema.Array(Schema.String),
})

export const JobResult = Schema.Struct({
  ...IndexFacts.fields,
  /** False when a stored index of the same graph and options was taken instead. */
  built: Schema.Boolean,
  seconds: Schema.Finite,
  /** The labels that came from a checkpoint. */
  resumedLabels: Schema.Int,
  /** The version whose order was carried over, and how its vertices compare. */
  reusedOrder: Schema.NullOr(
    Schema.Struct({ version: Schema.Int, kept: Schema.Int, added: Schema.Int, dropped: Schema.Int }),
  ),
  /** How the graph was read, in lines for a person. */
  notes: Schema.Array(Schema.String),
  /** The doubts among them. The first release recorded none. */
  warnings: Schema.optional(Schema.Array(Schema.String)),
  /** Only an update has these: the version that it changed, that one's labels, and what the changes did. */
  baseVersion: Schema.optional(Schema.Int),
  labelsBefore: Schema.optional(Schema.Int),
  changes: Schema.optional(Changes),
})
export type JobResult = typeof JobResult.Type

export const JobFailure = Schema.Struct({
  code: Schema.Literals(["bad_input", "memory", "storage", "crashed", "cancelled", "superseded"]),
  message: Schema.String,
})
export type JobFailure = typeof JobFailure.Type

export const Job = Schema.Struct({
  id: Id,
  name: Schema.String,
  /** Counts the submissions under the name, from 1. */
  version: Schema.Int,
  state: Schema.Literals(["queued", "running", "publishing", "succeeded", "failed", "cancelled"]),
  /** Absent for the build of a whole graph. */
  kind: Schema.optional(Schema.Literal("update")),
  /** What messages call the file of the graph, or of the changes. */
  source: Schema.String,
  mode: Mode,
  nodes: Schema.Int,
  /** The daemon that took it last. */
  daemon: Schema.NullOr(Id),
  attempts: Schema.Int,
  /** Times are ISO 8601. */
  submittedAt: Schema.String,
  startedAt: Schema.NullOr(Schema.String),
  finishedAt: Schema.NullOr(Schema.String),
  progress: Schema.NullOr(JobProgress),
  result: Schema.NullOr(JobResult),
  error: Schema.NullOr(JobFailure),
})
/** One build or update of a graph under a name. */
export type Job = typeof Job.Type

export const Submission = Schema.Struct({
  ...Job.fields,
  /** True when this is an earlier job with the same file and options. */
  duplicate: Schema.Boolean,
})
/** The job that a submission led to. */
export type Submission = typeof Submission.Type

export const isFinished = ({ state }: Job): boolean =>
  state === "succeeded" || state === "failed" || state === "cancelled"
