import { ALGORITHMS, ORDER_METHODS } from "@hublabel/actors"
import { GRAPH_FORMATS } from "@hublabel/core"
import * as Schema from "effect/Schema"
import * as Struct from "effect/Struct"
import { Mode } from "./job.ts"

const optional = Schema.optional
const text = (most: number): Schema.String => Schema.String.check(Schema.isMinLength(1), Schema.isMaxLength(most))
const Word = text(255)

/** An object of the uploads bucket, or an absolute path on the daemon's machine. */
export const FileRef = Schema.Union([
  Schema.Struct({ upload: Word, filename: optional(Word) }),
  Schema.Struct({ file: text(4096) }),
])
export type FileRef = typeof FileRef.Type

export const OrderMethod = Schema.Literals(ORDER_METHODS)

/** The flags of `hublabel build` that decide what the index holds or says of itself. */
export const Recipe = Schema.Struct({
  format: optional(Schema.Literals(GRAPH_FORMATS)),
  directed: optional(Schema.Boolean),
  source: optional(Word),
  target: optional(Word),
  weight: optional(Word),
  unweighted: optional(Schema.Boolean),
  encoding: optional(Word),
  member: optional(text(4096)),
  header: optional(Schema.Boolean),
  decimalComma: optional(Schema.Boolean),
  vertexId: optional(Word),
  closedAbove: optional(Schema.Finite),
  strict: optional(Schema.Boolean),
  algorithm: optional(Schema.Literals(ALGORITHMS)),
  alpha: optional(Schema.Finite),
  beta: optional(Schema.Finite),
  psi: optional(Schema.Finite),
  eta: optional(Schema.Finite),
  peel: optional(Schema.Boolean),
})

export const JobOptions = Schema.Struct({
  ...Recipe.fields,
  threads: optional(Schema.Finite),
  maxMemory: optional(Schema.Finite),
  checkpoint: optional(Schema.Boolean),
  checkpointSeconds: optional(Schema.Finite),
})
export type JobOptions = typeof JobOptions.Type

export const SubmitRequest = Schema.Struct({
  name: Schema.String,
  graph: FileRef,
  order: optional(Schema.Union([OrderMethod, FileRef])),
  reuseOrder: optional(Schema.Boolean),
  mode: optional(Mode),
  nodes: optional(Schema.Int.check(Schema.isGreaterThan(0))),
  options: optional(JobOptions),
})
export type SubmitRequest = typeof SubmitRequest.Type

/** A change names its own vertices and weight, so these have no meaning for a file of them. */
const OF_GRAPHS = ["format", "unweighted", "member", "header", "vertexId", "closedAbove", "strict"] as const

export const UpdateRequest = Schema.Struct({
  name: Schema.String,
  changes: FileRef,
  options: optional(JobOptions.mapFields(Struct.omit(OF_GRAPHS))),
})
export type UpdateRequest = typeof UpdateRequest.Type

export const Nothing = Schema.Struct({})
export const ById = Schema.Struct({ id: Schema.String })
export const ByName = Schema.Struct({ name: Schema.String })

/** `after` is the `next` of the page before. */
export const PageRequest = Schema.Struct({ after: optional(Schema.String) })

export interface Page<A> {
  readonly items: ReadonlyArray<A>
  readonly next: string | null
}

export const pageOf = <A>(item: Schema.Codec<A>): Schema.Codec<Page<A>> =>
  Schema.Struct({ items: Schema.Array(item), next: Schema.NullOr(Schema.String) })

export const Limits = Schema.Struct({
  maxUploadBytes: Schema.Int,
  maxUnpackedBytes: Schema.Int,
  maxQueue: Schema.Int,
  maxNodes: Schema.Int,
  /** What uploads may still take of the disk and of their stream, where the daemon knows a bound. */
  freeBytes: Schema.NullOr(Schema.Finite),
})
export type Limits = typeof Limits.Type
