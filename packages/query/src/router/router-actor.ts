import type { Actor } from "@hublabel/actors"
import * as Effect from "effect/Effect"
import * as Rpc from "effect/rpc/Rpc"
import type * as RpcGroup from "effect/rpc/RpcGroup"
import * as Schema from "effect/Schema"
import type { Oracle } from "../oracle.ts"
import { QueryFailure } from "../query-error.ts"
import { shardProtocol } from "../shard/shard-actor.ts"
import type { TargetCache } from "../shard/target-cache.ts"
import { Count, Distances, NearestQuery, Vertices } from "../wire/messages.ts"

const protocol = shardProtocol.omit("Path", "Nearest").add(
  Rpc.make("Path", {
    payload: { from: Count, to: Count },
    success: Schema.Struct({ distance: Schema.Number, vertices: Vertices }),
    error: QueryFailure,
  }),
  /** With `prepare`, the reply has a key that stands for `targets` from then on. */
  Rpc.make("Nearest", {
    payload: { query: NearestQuery, targets: Schema.Union([Vertices, Schema.String]), prepare: Schema.Boolean },
    success: Schema.Struct({ vertices: Vertices, distances: Distances, key: Schema.UndefinedOr(Schema.String) }),
    error: QueryFailure,
  }),
)

export type RouterRpcs = RpcGroup.Rpcs<typeof protocol>

/** Answers whole queries. `route` is its mode's way through the shards, and `cache` has the clients' prepared targets. */
export function routerActor(route: Oracle, cache: TargetCache): Actor<RouterRpcs> {
  const handlers = protocol.toLayer({
    Distances: route.distances,
    Matrix: ({ sources, targets }) => route.matrix(sources, targets),
    Path: ({ from, to }) => route.path(from, to),
    Nearest: Effect.fnUntraced(function* (request) {
      const { key, targets, search } = yield* cache.resolve(request.targets, request.prepare)
      const { positions, distances } = yield* search(request.query)
      return { vertices: positions.map((position) => targets[position]), distances, key }
    }),
  })
  // The front bounds what it holds.
  return { name: "router", protocol, handlers, concurrent: true, mailbox: Infinity }
}
