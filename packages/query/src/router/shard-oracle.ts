import type { ActorError, Address } from "@hublabel/actors"
import type { Closest, NearestQuery } from "@hublabel/core"
import * as Effect from "effect/Effect"
import { type Answer, closestOf, type Oracle, type Search } from "../oracle.ts"
import { failureOf, lacksTargets, type QueryFailure, refuse } from "../query-error.ts"
import type { ShardRpcs } from "../shard/shard-actor.ts"
import { targetsKey } from "../shard/target-cache.ts"
import { inPieces, spans, tiled, tileShape } from "../tiles.ts"

const WINDOW = 2
/** So that a shard behind NATS prepares a part well within one attempt. */
const PART_TARGETS = 16_384

type Reply<A> = Effect.Effect<A, QueryFailure | ActorError>

/** A shard actor as an oracle. Work is cut into messages of at most `room()` doubles, which may be infinite. */
export function shardOracle(shard: Address<ShardRpcs>, build: string, room: () => number): Oracle {
  const counted = (reply: Reply<Float64Array>, count: number): Answer<Float64Array> =>
    Effect.matchEffect(reply, {
      onFailure: (error) => Effect.fail(failureOf(error)),
      onSuccess: (distances) =>
        distances.length === count ? Effect.succeed(distances) : refuse("internal", "A shard's reply is malformed."),
    })
  const distances = (pairs: Int32Array): Answer<Float64Array> => counted(shard.Distances(pairs), pairs.length / 2)

  const searchPart = (list: Int32Array, prepare: boolean): Search => {
    const send = (query: NearestQuery, targets: Int32Array | string): Answer<Closest> =>
      Effect.mapError(shard.Nearest({ query, targets, prepare }), failureOf)
    if (!prepare) return (query) => send(query, list)
    const key = targetsKey(build, list)
    return (query) => Effect.catchIf(send(query, key), lacksTargets, () => send(query, list))
  }

  return {
    distances: (pairs) =>
      pairs.length <= 2 * room()
        ? distances(pairs)
        : inPieces(spans(pairs.length / 2, room()), WINDOW, ([first, end]) =>
            distances(pairs.subarray(2 * first, 2 * end)),
          ),
    matrix: (allSources, allTargets) => {
      const cells = Math.min(room(), allSources.length * allTargets.length)
      const [height, width] = tileShape(allSources.length, allTargets.length, cells)
      return tiled(spans(allSources.length, height), spans(allTargets.length, width), WINDOW, (down, across) => {
        const sources = allSources.subarray(...down)
        const targets = allTargets.subarray(...across)
        return counted(shard.Matrix({ sources, targets }), sources.length * targets.length)
      })
    },
    path: Effect.fnUntraced(function* (from, to) {
      const ends = Int32Array.of(from, to)
      const first = yield* shard.Path({ ends, offset: 0, most: room() })
      const vertices = new Int32Array(first.length)
      for (let offset = 0, page = first.vertices; ; ) {
        vertices.set(page, offset)
        offset += page.length
        if (offset >= vertices.length || page.length === 0) return { distance: first.distance, vertices }
        page = (yield* shard.Path({ ends, offset, most: room() })).vertices
      }
    }, Effect.mapError(failureOf)),
    search: (targets, reused) =>
      Effect.sync((): Search => {
        if (room() === Infinity) return searchPart(targets, reused)
        const parts = spans(targets.length, Math.min(PART_TARGETS, room() / 2)).map(([first, end]) => ({
          first,
          search: searchPart(targets.subarray(first, end), reused),
        }))
        const positionOf = ({ first }: { first: number }, position: number): number => first + position
        return (query) => closestOf(query, parts, ({ search }) => search(query), WINDOW, positionOf)
      }),
  }
}
