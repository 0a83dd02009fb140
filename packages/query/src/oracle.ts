import {
  type Closest,
  crossPairs,
  type LazyArcs,
  type NearestQuery,
  noRoute,
  type Route,
  Shortlist,
  walkInBatches,
} from "@hublabel/core"
import * as Effect from "effect/Effect"
import { attempt, type QueryFailure } from "./query-error.ts"

export type Answer<A> = Effect.Effect<A, QueryFailure>

/** Searches one list of distinct targets. */
export type Search = (query: NearestQuery) => Answer<Closest>

/**
 * Answers from some labels, by vertex numbers (which it does not check) and in stored units. A shard in this process, a
 * shard behind NATS and a router over shards are all oracles.
 */
export interface Oracle {
  /** `pairs` is from, to, from, to… */
  readonly distances: (pairs: Int32Array) => Answer<Float64Array>
  /** Row by row. */
  readonly matrix: (sources: Int32Array, targets: Int32Array) => Answer<Float64Array>
  readonly path: (from: number, to: number) => Answer<Route>
  /** `reused` is worth work now that makes each search cheap. */
  readonly search: (targets: Int32Array, reused: boolean) => Answer<Search>
}

/**
 * The nearest of all parts. Each of the true nearest is among the nearest of the part that knows its distance.
 * `positionOf` is for parts that count their own targets, and finds those in the whole list.
 */
export function closestOf<Part>(
  { k, within }: Pick<NearestQuery, "k" | "within">,
  parts: ReadonlyArray<Part>,
  search: (part: Part) => Answer<Closest>,
  concurrency: number,
  positionOf: (part: Part, position: number) => number = (_part, position) => position,
): Answer<Closest> {
  return Effect.map(Effect.forEach(parts, search, { concurrency }), (found) => {
    const shortlist = new Shortlist(k, within)
    for (const [at, part] of parts.entries()) shortlist.merge(found[at], (position) => positionOf(part, position))
    return shortlist.closest()
  })
}

/** Walks a shortest path with nothing but distances, asking about `lookAhead` vertices at a time. */
export const pathByDistances = (distances: Oracle["distances"], arcs: LazyArcs, lookAhead: number): Oracle["path"] =>
  Effect.fnUntraced(function* (from, to) {
    const [distance] = yield* distances(Int32Array.of(from, to))
    if (distance === Infinity) return noRoute()
    const walk = walkInBatches(arcs, from, to, distance, lookAhead)
    let step = yield* attempt(() => walk.next())
    while (!step.done) {
      // Labels in this process answer at once, and would keep the thread for the whole path.
      yield* Effect.yieldNow
      const remaining = yield* distances(crossPairs(step.value, Int32Array.of(to)))
      step = yield* attempt(() => walk.next(remaining))
    }
    return { distance, vertices: Int32Array.from(step.value) }
  })
