import type { Actor } from "@hublabel/actors"
import * as Effect from "effect/Effect"
import * as Rpc from "effect/rpc/Rpc"
import * as RpcGroup from "effect/rpc/RpcGroup"
import * as Schema from "effect/Schema"
import type { Answer } from "../oracle.ts"
import { QueryFailure, refuse } from "../query-error.ts"
import { Count, Distances, NearestQuery, Vertices } from "../wire/messages.ts"
import type { Shard } from "./shard.ts"
import type { TargetCache } from "./target-cache.ts"

export const shardProtocol = RpcGroup.make(
  /** From, to, from, to… A bare array travels quickest. */
  Rpc.make("Distances", { payload: Vertices, success: Distances, error: QueryFailure }),
  Rpc.make("Matrix", { payload: { sources: Vertices, targets: Vertices }, success: Distances, error: QueryFailure }),
  /** At most `most` of the path's `length` vertices, from `offset` on. */
  Rpc.make("Path", {
    payload: { ends: Vertices, offset: Count, most: Schema.Number },
    success: Schema.Struct({ distance: Schema.Number, length: Count, vertices: Vertices }),
    error: QueryFailure,
  }),
  /** `targets` may be the key of a list that was sent before with `prepare`. */
  Rpc.make("Nearest", {
    payload: { query: NearestQuery, targets: Schema.Union([Vertices, Schema.String]), prepare: Schema.Boolean },
    success: Schema.Struct({ positions: Vertices, distances: Distances }),
    error: QueryFailure,
  }),
)

export type ShardRpcs = RpcGroup.Rpcs<typeof shardProtocol>

export interface ShardSetup {
  readonly cache: TargetCache
  readonly maxCells: () => number
  /** A QDOL shard lacks the labels of most vertices on a path. */
  readonly walksPaths: boolean
}

/** Answers routers from one node's labels. The kernels trust their input, so every number is checked. */
export function shardActor(shard: Shard, { cache, maxCells, walksPaths }: ShardSetup): Actor<ShardRpcs> {
  const vertexCount = shard.data.info.vertices
  const known = (vertices: ArrayLike<number>): boolean => {
    for (let at = 0; at < vertices.length; at++) if (!(vertices[at] >= 0 && vertices[at] < vertexCount)) return false
    return true
  }
  const malformed = (): Answer<never> => refuse("bad_request", "This is not a message from a hublabel router.")

  const handlers = shardProtocol.toLayer({
    Distances: (pairs) => (pairs.length % 2 === 0 && known(pairs) ? shard.distances(pairs) : malformed()),
    Matrix: ({ sources, targets }) =>
      known(sources) && known(targets) && sources.length * targets.length <= maxCells()
        ? shard.matrix(sources, targets)
        : malformed(),
    Path: Effect.fnUntraced(function* ({ ends, offset, most }) {
      if (!(walksPaths && ends.length === 2 && known(ends))) return yield* malformed()
      const { distance, vertices } = yield* shard.path(ends[0], ends[1])
      return { distance, length: vertices.length, vertices: vertices.subarray(offset, offset + most) }
    }),
    Nearest: Effect.fnUntraced(function* ({ query, targets, prepare }) {
      if (!(known([query.from]) && (typeof targets === "string" || known(targets)))) return yield* malformed()
      return yield* (yield* cache.resolve(targets, prepare)).search(query)
    }),
  })
  // The responders before it bound what it holds.
  return { name: "shard", protocol: shardProtocol, handlers, concurrent: true, mailbox: Infinity }
}
