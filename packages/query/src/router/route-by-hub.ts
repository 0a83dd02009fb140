import { noRoute } from "@hublabel/core"
import * as Effect from "effect/Effect"
import { type Answer, closestOf, type Oracle } from "../oracle.ts"

/** QFDL's router: every shard has some of each label, so all are asked and the least wins. One failure fails all. */
export function routeByHub(shards: ReadonlyArray<Oracle>): Oracle {
  const all = <A>(ask: (shard: Oracle) => Answer<A>): Answer<A[]> =>
    Effect.forEach(shards, ask, { concurrency: "unbounded" })
  const leastOfAll = (ask: (shard: Oracle) => Answer<Float64Array>): Answer<Float64Array> => Effect.map(all(ask), least)
  return {
    distances: (pairs) => leastOfAll((shard) => shard.distances(pairs)),
    matrix: (sources, targets) => leastOfAll((shard) => shard.matrix(sources, targets)),
    // The shard that has the best hub has it for every vertex of the path.
    path: Effect.fnUntraced(function* (from, to) {
      const distances = (yield* all((shard) => shard.distances(Int32Array.of(from, to)))).map(([distance]) => distance)
      const distance = Math.min(...distances)
      return distance === Infinity ? noRoute() : yield* shards[distances.indexOf(distance)].path(from, to)
    }),
    search: Effect.fnUntraced(function* (targets, reused) {
      const searches = yield* all((shard) => shard.search(targets, reused))
      return (query) => closestOf(query, searches, (search) => search(query), searches.length)
    }),
  }
}

function least([best, ...others]: ReadonlyArray<Float64Array>): Float64Array {
  for (const other of others) for (let at = 0; at < best.length; at++) best[at] = Math.min(best[at], other[at])
  return best
}
