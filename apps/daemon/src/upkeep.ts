import * as Effect from "effect/Effect"
import * as Queue from "effect/Queue"
import * as Schedule from "effect/Schedule"
import type * as Scope from "effect/Scope"
import type { Outcome } from "./daemon-error.ts"
import type { Holdings } from "./graphs/holdings.ts"
import { sweep } from "./jobs/cleanup.ts"
import { keepHeapSmall } from "./ops/heap.ts"
import { warnOnFailure } from "./ops/logging.ts"
import type { OwnServer } from "./own-server.ts"
import { watchServer } from "./server-watch.ts"
import type { Site } from "./site.ts"

const ROUND_MS = 3000
const SWEEP_MS = 60_000
const COLLECT_MS = 10_000

/** Creates whatever JetStream lacks. */
export const provide = ({ uploads, queue, ledger, catalog }: Site): Outcome<void> =>
  Effect.all([uploads.provide, queue.provide, ledger.provide, catalog.provide], { discard: true })

/** What a daemon does unasked, until the scope closes. No step relies on having heard of an event. */
export const startUpkeep = Effect.fnUntraced(function* (
  site: Site,
  holdings: Holdings,
  own: OwnServer | undefined,
): Effect.fn.Return<void, never, Scope.Scope> {
  const { nats, queue, settings } = site
  const collectGarbage = yield* keepHeapSmall
  yield* Effect.forkScoped(Effect.repeat(collectGarbage, Schedule.spaced(COLLECT_MS)))
  const reconnections = yield* Queue.sliding<void>(1)
  yield* Effect.acquireRelease(
    Effect.sync(() => nats.onReconnect(() => Queue.offerUnsafe(reconnections, undefined))),
    (stop) => Effect.sync(stop),
  )

  const round = Effect.gen(function* () {
    yield* Effect.timeoutOption(Queue.take(reconnections), ROUND_MS)
    yield* Effect.catch(queue.ids, () => provide(site))
    yield* holdings.syncAll
  })
  yield* Effect.forkScoped(Effect.forever(warnOnFailure(round)))
  if (own !== undefined) yield* Effect.forkScoped(watchServer(site, own))
  const sweepMs = Math.min(SWEEP_MS, 1000 * settings.keepUploadsSeconds)
  yield* Effect.forkScoped(Effect.repeat(warnOnFailure(sweep(site)), Schedule.spaced(sweepMs)))
})
