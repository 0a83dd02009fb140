import type { Arcs } from "../graph/graph.ts"
import type { IndexData } from "../index-file/index-reader.ts"
import { type Lookup, makeLookup, RowReader } from "../labels/exports.ts"
import { type Buckets, fillBuckets } from "./buckets.ts"
import { crossPairs, distanceMatrix } from "./matrix.ts"
import { type NearestQuery, nearestInBuckets, nearestOf, sortBuckets } from "./nearest.ts"
import { type Route, shortestPath } from "./path.ts"
import type { Closest } from "./shortlist.ts"

/** With fewer rows or columns than this, filling buckets costs more than a lookup for each cell. */
const LEAST_MATRIX_SIDE = 4

/** One thread's kernels and scratch space for an index, by vertex numbers (which it does not check) in stored units. */
export class Solver {
  readonly lookup: Lookup
  private readonly data: IndexData
  private readonly reader: RowReader
  private readonly byHub: Int32Array

  constructor(data: IndexData) {
    this.data = data
    this.lookup = makeLookup(data.labels)
    this.reader = new RowReader(data.labels)
    this.byHub = new Int32Array(data.info.vertices)
  }

  distances(pairs: Int32Array): Float64Array {
    const results = new Float64Array(pairs.length / 2)
    if (pairs.length === 2) results[0] = this.lookup.distance(pairs[0], pairs[1])
    else this.lookup.distances(pairs, results)
    return results
  }

  matrix(sources: Int32Array, targets: Int32Array): Float64Array {
    if (Math.min(sources.length, targets.length) < LEAST_MATRIX_SIDE)
      return this.distances(crossPairs(sources, targets))
    return this.withScratch((byHub) => distanceMatrix(this.reader, sources, targets, byHub))
  }

  path(reverse: Arcs, from: number, to: number): Route {
    return shortestPath(this.data, this.reader, reverse, from, to)
  }

  nearest(query: NearestQuery, targets: Int32Array): Closest {
    return nearestOf(query, this.matrix(Int32Array.of(query.from), targets))
  }

  prepare(targets: Int32Array): Buckets {
    return sortBuckets(this.withScratch((byHub) => fillBuckets(this.reader, targets, byHub, true)))
  }

  nearestPrepared(query: NearestQuery, prepared: Buckets): Closest {
    return nearestInBuckets(this.reader, prepared, query)
  }

  /** Work that fails midway, as for want of memory, leaves counts behind that would make later distances wrong. */
  private withScratch<A>(work: (byHub: Int32Array) => A): A {
    try {
      return work(this.byHub)
    } catch (error) {
      this.byHub.fill(0)
      throw error
    }
  }
}
