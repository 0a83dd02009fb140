import type { RequestEvent } from "@hublabel/query"
import { bucketOf } from "./prometheus.ts"

/** Upper bounds, in seconds. */
export const QUERY_BUCKETS = [5e-5, 1e-4, 2.5e-4, 5e-4, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.1, 0.5, 2.5]

export interface QueryCount {
  readonly operation: string
  readonly outcome: string
  /** How many requests fell in each bucket, and past the last. */
  readonly buckets: number[]
  seconds: number
}

/** Sums up requests in a serving process, so that its daemon hears a line now and then and not one a request. */
export class QueryCounter {
  private readonly counts = new Map<string, QueryCount>()

  count({ operation, outcome, seconds }: RequestEvent): void {
    const key = outcome === "ok" ? operation : `${operation} ${outcome}`
    let count = this.counts.get(key)
    if (count === undefined) {
      count = { operation, outcome, buckets: new Array(QUERY_BUCKETS.length + 1).fill(0), seconds: 0 }
      this.counts.set(key, count)
    }
    count.buckets[bucketOf(QUERY_BUCKETS, seconds)]++
    count.seconds += seconds
  }

  /** What was counted since the last call. */
  take(): QueryCount[] {
    const counts = [...this.counts.values()]
    this.counts.clear()
    return counts
  }
}
