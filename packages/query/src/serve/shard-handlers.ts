import * as Effect from "effect/Effect"
import type { Msg } from "nats"
import { attempt } from "../attempt.ts"
import type { Answer } from "../oracle/oracle.ts"
import type { Shard } from "../oracle/shard.ts"
import { queryError } from "../query-error.ts"
import { type Body, bodyOf, headerOf } from "../wire/body.ts"
import { packNumbers, splitSides, unpackDistances, unpackNumbers } from "../wire/packed.ts"
import type { ShardOperation } from "../wire/subjects.ts"
import { TARGETS_HEADER } from "./remote-shard.ts"
import type { TargetCache } from "./target-cache.ts"

function check(holds: boolean): void {
  if (!holds) throw queryError("bad_request", "This is not a message from a hublabel router.")
}

/**
 * A shard's side of the messages from routers. The kernels trust their input, so every number is checked.
 *
 * | Operation | Request | Reply |
 * |---|---|---|
 * | distances | from, to, from, to… | distances |
 * | matrix | the number of sources, sources, targets | cells |
 * | path | from, to, offset | distance, the number of vertices, vertices from the offset on |
 * | nearest | from, k, within, targets | positions, then distances |
 * | prepared | the same, or no targets and their key in a header | the same |
 */
export function shardHandlers(
  shard: Shard,
  cache: TargetCache,
  roomBytes: () => number,
): Record<ShardOperation, (message: Msg) => Answer<Body>> {
  const vertexCount = shard.data.info.vertices
  const vertices = (numbers: Uint32Array | Float64Array): Int32Array => {
    const checked = new Int32Array(numbers)
    for (let at = 0; at < checked.length; at++)
      check(checked[at] === numbers[at] && checked[at] >= 0 && checked[at] < vertexCount)
    return checked
  }
  const search = (reused: boolean): ((message: Msg) => Answer<Body>) =>
    Effect.fnUntraced(function* (message: Msg) {
      const { query, targets, key } = yield* attempt(() => {
        const numbers = unpackDistances(bodyOf(message))
        const [, k, within] = numbers
        check(k >= 1 && Math.floor(k) === k && within >= 0)
        const query = { from: vertices(numbers.subarray(0, 1))[0], k, within }
        return { query, targets: vertices(numbers.subarray(3)), key: headerOf(message, TARGETS_HEADER) }
      })
      const search = reused
        ? (yield* targets.length === 0 ? cache.find(key) : cache.prepare(targets)).search
        : yield* shard.search(targets, false)
      const { positions, distances } = yield* search(query)
      return packNumbers(positions, distances)
    })

  return {
    distances: (message) =>
      attempt(() => {
        const pairs = vertices(unpackNumbers(bodyOf(message)))
        check(pairs.length % 2 === 0)
        return pairs
      }).pipe(Effect.flatMap(shard.distances), Effect.map(packNumbers)),
    matrix: Effect.fnUntraced(function* (message) {
      const [sources, targets] = yield* attempt(() => {
        const sides = splitSides(unpackNumbers(bodyOf(message))).map(vertices)
        check(8 * sides[0].length * sides[1].length <= roomBytes())
        return sides
      })
      return packNumbers(yield* shard.matrix(sources, targets))
    }),
    path: Effect.fnUntraced(function* (message) {
      const [from, to, offset] = yield* attempt(() => {
        const numbers = vertices(unpackNumbers(bodyOf(message)))
        check(numbers.length === 3)
        return numbers
      })
      const route = yield* shard.path(from, to)
      const page = route.vertices.subarray(offset, offset + Math.floor(roomBytes() / 8) - 2)
      return packNumbers([route.distance, route.vertices.length], page)
    }),
    nearest: search(false),
    prepared: search(true),
  }
}
