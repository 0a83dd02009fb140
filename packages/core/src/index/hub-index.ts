import { toDistance, toDistances } from "../graph/units.ts"
import type { VertexId } from "../graph/vertex-ids.ts"
import { makeLookup } from "../lookup/lookup.ts"
import { pairResolver, vertexResolver } from "../lookup/resolve.ts"
import type { IndexInfo } from "./format.ts"
import { IndexError } from "./index-error.ts"
import { type IndexData, IndexReader, loadAtOnce, memorySource } from "./index-reader.ts"

/** An index in memory. Every call is synchronous, and throws `UnknownVertexError` for an id that the graph lacks. */
export interface HubIndex {
  readonly info: IndexInfo
  /** `Infinity` when `to` cannot be reached. */
  readonly distance: (from: VertexId, to: VertexId) => number
  /** Several times as fast a pair as `distance`, because it overlaps the pairs' cache misses. */
  readonly distances: (pairs: ReadonlyArray<readonly [VertexId, VertexId]>) => Float64Array
}

/**
 * Opens the bytes of an index file. Throws `IndexError`.
 *
 * ```ts
 * const index = openIndex(new Uint8Array(await (await fetch("roads.hl")).arrayBuffer()))
 * index.distance("1", "1000")
 * ```
 */
export function openIndex(bytes: Uint8Array, name = "The index"): HubIndex {
  const reader = new IndexReader(memorySource(bytes, name))
  requireWhole(reader)
  return hubIndex(loadAtOnce(reader))
}

/** A lone shard would give wrong distances. */
export function requireWhole({ metadata: { shard }, source }: IndexReader): void {
  if (shard === undefined || shard.nodes === 1) return
  const problem = `is one of ${shard.nodes} shards. Name their directory, or join them with "hublabel merge".`
  throw new IndexError(source.name, "shards", problem)
}

function hubIndex({ info, graph, labels }: IndexData): HubIndex {
  const lookup = makeLookup(labels)
  const resolve = vertexResolver(graph.ids)
  const resolvePairs = pairResolver(resolve)
  const { decimals } = info
  return {
    info,
    distance: (from, to) => toDistance(lookup.distance(resolve(from), resolve(to)), decimals),
    distances: (pairs) => {
      const results = new Float64Array(pairs.length)
      lookup.distances(resolvePairs(pairs), results)
      return toDistances(results, decimals)
    },
  }
}
