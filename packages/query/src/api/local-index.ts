import { loadIndex } from "@hublabel/actors"
import type { Ids, IndexInfo, Neighbour, VertexId } from "@hublabel/core"
import { boundsOf, distinct, type IndexError, idOf, numbered, rowsOf, vertexResolver } from "@hublabel/core"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import { bandsOf, checkMatrixSize, type Exact, type ExactIndex } from "../exact-index.ts"
import type { Answer, Oracle } from "../oracle.ts"
import { attempt, badRequest, type QueryError } from "../query-error.ts"
import { type LoadedShard, makeShard, type Shard } from "../shard/shard.ts"

export interface FileOptions {
  /** How many threads large batches and matrices use. All cores by default. */
  readonly threads?: number | undefined
  /** Leaves the labels on disk, and keeps at most this many bytes of them in memory. */
  readonly cache?: number | undefined
}

/** Loads an index file or a shard directory, to be asked by vertex numbers. */
export const openLocal = (
  path: string,
  { threads }: FileOptions = {},
): Effect.Effect<LoadedShard, IndexError | QueryError, Scope.Scope> =>
  Effect.flatMap(loadIndex(path), (data) => makeShard(data, { threads }))

/** Asks a shard that holds all labels by ids. */
export function localIndex(shard: Shard | LoadedShard): ExactIndex {
  const { info, graph } = shard.data
  const resolve = vertexResolver(graph.ids)
  const index = exactIndex({ info, resolve, idOf: (vertex) => idOf(graph.ids, vertex) }, shard)
  if (!("distance" in shard)) return index
  const { decimals } = info
  return {
    ...index,
    distance: (from, to) => attempt(() => ({ value: shard.distance(resolve(from), resolve(to)), decimals })),
  }
}

/** What an index knows of its vertices. The functions throw what `attempt` takes. */
interface Naming {
  readonly info: IndexInfo
  readonly resolve: (id: VertexId) => number
  readonly idOf: (vertex: number) => string
}

export function exactIndex({ info, resolve, idOf }: Naming, shard: Oracle): ExactIndex {
  const { decimals } = info
  const exact = <A>(value: A): Exact<A> => ({ value, decimals })
  const both = (from: Ids, to: Ids): Answer<readonly [Int32Array, Int32Array]> =>
    attempt(() => [numbered(from, resolve), numbered(to, resolve)] as const)
  const distances = (pairs: Ids): Answer<Float64Array> =>
    Effect.flatMap(
      attempt(() => numbered(pairs, resolve)),
      shard.distances,
    )
  const matrix = (sources: Int32Array, targets: Int32Array): Answer<Exact<Float64Array[]>> =>
    Effect.map(shard.matrix(sources, targets), (cells) => exact(rowsOf(cells, sources.length)))

  return {
    info: Effect.succeed(info),
    distance: (from, to) => Effect.map(distances([from, to]), ([distance]) => exact(distance)),
    distances: (pairs) => Effect.map(distances(pairs), exact),
    path: Effect.fnUntraced(function* (from, to) {
      const ends = yield* attempt(() => numbered([from, to], resolve))
      const { distance, vertices } = yield* shard.path(ends[0], ends[1])
      return exact({ distance, path: yield* attempt(() => Array.from(vertices, idOf)) })
    }),
    matrix: Effect.fnUntraced(function* (from, to) {
      yield* checkMatrixSize(from, to)
      return yield* matrix(...(yield* both(from, to)))
    }),
    matrixBands: (from, to) =>
      Stream.unwrap(
        Effect.map(both(from, to), ([sources, targets]) =>
          Stream.mapEffect(Stream.fromIterable(bandsOf(from, to)), (band) =>
            matrix(sources.subarray(...band), targets),
          ),
        ),
      ),
    search: Effect.fnUntraced(function* (among, reused) {
      const targets = yield* attempt(() => distinct(numbered(among, resolve)))
      const search = yield* shard.search(targets, reused)
      return Effect.fnUntraced(function* (from, options) {
        const query = yield* attempt(() => ({ ...boundsOf(options, decimals, badRequest), from: resolve(from) }))
        const { positions, distances } = yield* search(query)
        const neighbour = (position: number, at: number): Neighbour => ({
          id: idOf(targets[position]),
          distance: distances[at],
        })
        return exact(yield* attempt(() => Array.from(positions, neighbour)))
      })
    }),
  }
}
