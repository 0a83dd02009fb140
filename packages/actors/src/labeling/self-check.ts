import { directionsOf, type Graph, type Labeled, pairsOfRows, sampleVertices, settleSpotChecks } from "@hublabel/core"
import * as Effect from "effect/Effect"
import type { BuildFailure } from "./build-error.ts"
import type { Node } from "./node.ts"

/** A large graph gets this many vertices checked, and a small one as many as this much searching allows. */
const MIN_SAMPLES = 8
const SEARCH_BUDGET = 1 << 18
/** A search takes memory for every vertex, so not all threads run one. */
const MAX_SEARCHERS = 4

/** Whether the labels of all nodes together agree with Dijkstra from and to some vertices. All nodes learn the same. */
export const agreesWithDijkstra = Effect.fnUntraced(function* (
  { crew, peers, journal }: Node,
  graph: Graph,
  labeled: Labeled,
  canonical: boolean,
): Effect.fn.Return<boolean, BuildFailure> {
  yield* journal.progress("checking", 0)
  const count = Math.max(MIN_SAMPLES, Math.floor(SEARCH_BUDGET / (graph.vertexCount + graph.heads.length)))
  const directions = directionsOf(graph)
  // Other vertices than those of `verify`, so that it stays a second opinion.
  const rows = [...sampleVertices(graph.vertexCount, count, ~graph.vertexCount)].flatMap((vertex) =>
    directions.map((_, side) => vertex * directions.length + side),
  )
  const parts = yield* peers.allGather(pairsOfRows(labeled, rows))
  const sampled = rows.map((row, at) => ({ row, pairs: parts.flatMap((part) => part[at]) }))
  const searchers = crew.workers.slice(0, MAX_SEARCHERS)
  const findings = yield* Effect.forEach(
    searchers,
    (worker, at) => {
      const samples = sampled.filter((_, sample) => sample % searchers.length === at)
      return worker.SpotCheck({ labeled, check: { directions, samples, canonical } })
    },
    { concurrency: "unbounded" },
  )
  return settleSpotChecks((yield* peers.allGather(findings)).flat())
})
