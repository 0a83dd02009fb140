import { catchThrown, formatBytes, openParts } from "@hublabel/actors"
import { IndexError, type IndexReader, type PageRun } from "@hublabel/core"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import * as Semaphore from "effect/Semaphore"
import type { Answer } from "../oracle.ts"
import { attempt, type QueryError, refuse } from "../query-error.ts"
import { diskOracle, type Pacing } from "./disk-oracle.ts"
import { type Shard, threadsOf } from "./shard.ts"
import { makeWorkerPool } from "./worker-pool.ts"

const MIN_CACHE_BYTES = 1 << 20
/** About half a millisecond of this thread's work. */
const STEP_ROWS = 512
/** A step of so few rows waits for no other. */
const LIGHT_ROWS = 16
/** A heavy step's reads in flight. Node has four threads for files, so a light one's read never waits long for its turn. */
const READS_AT_ONCE = 16

/**
 * A shard whose labels stay on disk, behind a cache of `cacheBytes`. A query whose pages are in the cache is answered at
 * once. One that misses waits for them off this thread, and holds up no other.
 */
export const openCachedShard = Effect.fnUntraced(function* (
  path: string,
  cacheBytes: number,
  threads: number | undefined,
): Effect.fn.Return<Shard, IndexError | QueryError, Scope.Scope> {
  if (!(cacheBytes >= MIN_CACHE_BYTES)) {
    const least = formatBytes(MIN_CACHE_BYTES)
    return yield* refuse("bad_request", `The cache must have at least ${least}, not ${cacheBytes} bytes.`)
  }
  const parts = yield* openParts(path)
  const data = yield* catchThrown(IndexError, () => {
    const base = parts[0].base()
    for (const { rows } of parts) rows.keepStarts()
    for (const { file } of parts) file.keepPages(cacheBytes / parts.length)
    return base
  })
  const heavyTurn = yield* Semaphore.make(1)
  const reads = new Set<Promise<void>>()
  // A file must not be closed, and its number given to another, under a read.
  yield* Effect.addFinalizer(() => Effect.promise(() => Promise.allSettled(reads)))

  /** A page that cannot be had is left out. The step then reads it itself, and fails with the reason. */
  const readRuns = async (missing: Array<readonly [IndexReader, PageRun]>, stop: AbortSignal): Promise<void> => {
    for (let next = missing.pop(); next !== undefined && !stop.aborted; next = missing.pop()) {
      const [{ file, source }, run] = next
      const bytes = new Uint8Array(Buffer.allocUnsafeSlow(run.bytes).buffer)
      await source.readLater?.(bytes, run.position).then(() => file.admit(run, bytes))
    }
  }
  const fetchFor = <A>(rows: Int32Array, work: Answer<A>): Answer<A> =>
    Effect.flatMap(
      attempt(() => parts.flatMap((part) => part.rows.missingPages(rows).map((run) => [part, run] as const))),
      (missing) => {
        if (missing.length === 0) return work
        const fetched = Effect.promise((stop) => {
          const started = Array.from({ length: Math.min(READS_AT_ONCE, missing.length) }, () => readRuns(missing, stop))
          const all = Promise.allSettled(started).then(() => void reads.delete(all))
          reads.add(all)
          return all
        })
        return Effect.andThen(fetched, work)
      },
    )
  const pacing: Pacing = {
    // A step's pages must all fit, with room to spare for other requests.
    rows: 2 * Math.max(1, Math.floor(Math.min(STEP_ROWS / parts.length, parts[0].file.cachedPages / 4) / 2)),
    step: (rows, work) =>
      rows.length <= LIGHT_ROWS
        ? fetchFor(rows, work)
        : heavyTurn.withPermit(Effect.andThen(Effect.yieldNow, fetchFor(rows, work))),
  }
  return {
    ...diskOracle(parts, data.graph, pacing),
    data,
    workers: yield* makeWorkerPool(data, yield* threadsOf(threads)),
  }
})
