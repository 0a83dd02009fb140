import type { IndexInfo } from "@hublabel/core"
import * as Schema from "effect/Schema"

export const MODES = ["qlsn", "qfdl", "qdol"] as const
export type Mode = (typeof MODES)[number]

const Positive = Schema.Int.check(Schema.isGreaterThan(0))

/** The most that one request may ask for. */
export const RequestLimits = Schema.Struct({ maxPairs: Positive, maxCells: Positive, maxTargets: Positive })
export type RequestLimits = typeof RequestLimits.Type

/** The reply to `info`. */
export interface ServedInfo extends IndexInfo {
  readonly mode: Mode
  readonly nodes: number
  /** Nodes with the same build serve the same graph, labels, mode and node count, and so give the same replies. */
  readonly build: string
  readonly limits: RequestLimits
}

export const ServedInfo: Schema.Codec<ServedInfo> = Schema.Struct({
  vertices: Schema.Int,
  arcs: Schema.Int,
  directed: Schema.Boolean,
  labels: Schema.Int,
  averageLabelSize: Schema.Finite,
  digest: Schema.String,
  canonical: Schema.Boolean,
  algorithm: Schema.String,
  order: Schema.String,
  decimals: Schema.Int.check(Schema.isBetween({ minimum: -400, maximum: 400 })),
  mode: Schema.Literals(MODES),
  nodes: Positive,
  build: Schema.String.check(Schema.isPattern(/^[0-9a-f]{16}$/)),
  limits: RequestLimits,
})
