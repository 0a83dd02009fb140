import { type Actor, type Address, opaque } from "@hublabel/actors"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Rpc from "effect/rpc/Rpc"
import * as RpcGroup from "effect/rpc/RpcGroup"
import * as Schema from "effect/Schema"
import { warnOnFailure } from "../ops/logging.ts"
import type { Job } from "../protocol/job.ts"
import { isOwnedBy, type JobState, liveJob, type Workshop } from "./job-life.ts"
import { changed, type JobRecord } from "./ledger.ts"

const HAND_BACK_MS = 2000

const protocol = RpcGroup.make(
  /** The job with its progress. */
  Rpc.make("Status", { success: opaque<Job>() }),
  /** Looks at the ledger. If the job is no longer this daemon's, it ends the build and removes its files. */
  Rpc.make("Review", { success: Schema.Void }),
)

export type JobAddress = Address<RpcGroup.Rpcs<typeof protocol>>

/** Supervises one claimed job and publishes its result. `onEnd` runs when it has nothing more to do. */
export function jobActor(
  workshop: Workshop,
  claimed: JobRecord,
  onEnd: Effect.Effect<unknown>,
): Actor<RpcGroup.Rpcs<typeof protocol>> {
  const { site } = workshop
  const { ledger, store } = site
  const { id } = claimed.job

  const handlers = Effect.gen(function* () {
    const state: JobState = { record: claimed, progress: null }
    const abandon = warnOnFailure(store.work.remove(id))
    // A daemon that is told to stop keeps the checkpoints and does not count the attempt. Any daemon may go on.
    const handBack = ledger.update(id, (stored) =>
      Effect.succeed(
        stored !== undefined && isOwnedBy(site, stored) && stored.job.state !== "queued"
          ? changed(stored, {
              state: stored.job.state === "running" ? "queued" : stored.job.state,
              attempts: Math.max(0, stored.job.attempts - 1),
            })
          : stored,
      ),
    )
    const life = yield* liveJob(workshop, state).pipe(
      Effect.catchIf(
        (error) => error.reason === "conflict",
        () => abandon,
      ),
      warnOnFailure,
      Effect.andThen(onEnd),
      Effect.onInterrupt(() => Effect.ignore(Effect.timeout(Effect.interruptible(handBack), HAND_BACK_MS))),
      Effect.forkScoped,
    )

    return protocol.of({
      Status: () => Effect.sync(() => ({ ...state.record.job, progress: state.progress })),
      Review: Effect.fnUntraced(function* () {
        const stored = yield* ledger.get(id)
        const isStillMine = stored?.job.daemon === store.daemon && stored.job.error?.code !== "cancelled"
        if (isStillMine) return
        yield* Fiber.interrupt(life)
        yield* abandon
        yield* Effect.logInfo(stored?.job.state === "cancelled" ? "Job stopped" : "Job lost to another daemon")
        yield* onEnd
      }, Effect.ignore),
    })
  })
  return { name: "job", protocol, handlers: protocol.toLayer(handlers) }
}
