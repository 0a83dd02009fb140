import * as Schema from "effect/Schema"
import { Id } from "./ids.ts"
import { IndexFacts, Mode } from "./job.ts"

export const GraphVersion = Schema.Struct({
  version: Schema.Int,
  job: Id,
  /** The daemon whose store holds it. */
  daemon: Id,
  mode: Mode,
  nodes: Schema.Int,
  ...IndexFacts.fields,
  builtAt: Schema.String,
})
/** One stored index of a graph. */
export type GraphVersion = typeof GraphVersion.Type

export const PublishedGraph = Schema.Struct({
  name: Schema.String,
  /** Whether the current version answers now. */
  serving: Schema.Boolean,
  current: GraphVersion,
  /** What a rollback would serve. */
  previous: Schema.NullOr(GraphVersion),
})
/** A name that daemons serve. */
export type PublishedGraph = typeof PublishedGraph.Type
