import { quoted } from "@hublabel/core"
import * as Effect from "effect/Effect"
import { type QueryError, refuse } from "../query-error.ts"

export const OPERATIONS = ["distance", "distances", "path", "matrix", "nearest", "ids", "info"] as const
export type Operation = (typeof OPERATIONS)[number]

const GRAPH_NAME = /^[A-Za-z0-9][A-Za-z0-9_-]{0,63}$/

/** A name that passes is one token of a subject, with no wildcard, and a safe file name. */
export function checkGraphName(name: string): Effect.Effect<void, QueryError> {
  if (GRAPH_NAME.test(name)) return Effect.void
  const rule = 'A name has 1 to 64 letters, digits, "-" and "_", and starts with a letter or a digit.'
  return refuse("bad_request", `${quoted(name)} is not a graph name. ${rule}`)
}

/** Reaches any build that is served under the name. */
export const graphSubject = (name: string, operation: Operation): string => `hublabel.graph.${name}.${operation}`

/** Reaches only this build, for an answer that takes several requests. */
export const pinnedSubject = (name: string, build: string, operation: Operation): string =>
  `hublabel.graph.${name}.at.${build}.${operation}`

/** Before the messages from routers to the replicas of one node. The build keeps shards of different builds apart. */
export const shardSubject = (name: string, build: string, node: number): string =>
  `hublabel.shard.${name}.${build}.${node}`
