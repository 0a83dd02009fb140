import type { OrderMethod } from "@hublabel/actors"
import type { JobOptions } from "../protocol/requests.ts"

/** A file in the job's directory, and what the submitter calls it. */
export interface StagedFile {
  readonly path: string
  readonly name: string
}

export interface StagedGraph {
  readonly graph: StagedFile
  readonly order: OrderMethod | StagedFile
  /** An order to carry over, in place of `order` where the graphs are alike. */
  readonly earlierOrder: string | undefined
}

export interface StagedChanges {
  readonly changes: StagedFile
  /** The index of the version that they apply to. */
  readonly index: string
}

export type StagedInputs = StagedGraph | StagedChanges

/** One node's part of a build or an update. */
export interface LabelTask {
  readonly _tag: "Label"
  readonly inputs: StagedInputs
  readonly job: string
  readonly node: number
  readonly nodes: number
  /** What `natsEnvironment` gives. */
  readonly server: Readonly<Record<string, string>>
  readonly options: JobOptions & { readonly maxBytes: number }
}

/** Takes a stored version's files, if they are sound. */
export interface AdoptTask {
  readonly _tag: "Adopt"
  readonly twin: string
  readonly nodes: number
}

/** `output` is a directory, which becomes the version. */
export type BuildTask = (LabelTask | AdoptTask) & { readonly output: string; readonly nice: number }
