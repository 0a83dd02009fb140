import { quoted } from "@hublabel/core"
import * as Effect from "effect/Effect"
import { type DaemonError, type Outcome, refuse } from "../daemon-error.ts"
import { ask } from "../protocol/ask.ts"
import { isId } from "../protocol/ids.ts"
import { Job } from "../protocol/job.ts"
import { Nothing } from "../protocol/requests.ts"
import { actorSubject } from "../protocol/subjects.ts"
import type { Site } from "../site.ts"
import { clearJob } from "./cleanup.ts"
import { changed } from "./ledger.ts"

const PROGRESS_MS = 1000

export const noSuchJob = (id: string): Outcome<never> =>
  refuse("not_found", `There is no job ${quoted(id)}. "hublabel jobs" lists them.`)

/** A job from the ledger, with the progress that only its actor knows. */
export const findJob = Effect.fnUntraced(function* (
  { ledger, nats }: Site,
  id: string,
): Effect.fn.Return<Job | undefined, DaemonError> {
  const job = isId(id) ? (yield* ledger.get(id))?.job : undefined
  if (job?.state !== "running") return job
  return yield* Effect.orElseSucceed(ask(nats, actorSubject(id, "status"), {}, Job, PROGRESS_MS), () => job)
})

/** Any daemon can cancel any job. Cancelling twice does no harm. */
export const cancelJob = Effect.fnUntraced(function* (
  site: Site,
  id: string,
  message = "The job was cancelled.",
): Effect.fn.Return<Job, DaemonError> {
  if (!isId(id)) return yield* noSuchJob(id)
  let fresh = false
  const record = yield* site.ledger.update(id, (stored) => {
    if (stored === undefined) return noSuchJob(id)
    const { state } = stored.job
    fresh = state !== "cancelled"
    if (!fresh) return Effect.succeed(stored)
    if (state !== "queued" && state !== "running") {
      return refuse(
        "conflict",
        `It is too late to cancel job ${id}: it ${state === "publishing" ? "is" : "has"} ${state}.`,
      )
    }
    const error = { code: "cancelled", message } as const
    return Effect.succeed(changed(stored, { state: "cancelled", error, finishedAt: new Date().toISOString() }))
  })
  if (!fresh) return record.job
  site.metrics.jobs.add({ state: "cancelled" })
  yield* Effect.annotateLogs(Effect.logInfo("Job cancelled"), { job: id, graph: record.job.name })
  yield* Effect.ignore(ask(site.nats, actorSubject(id, "review"), {}, Nothing))
  yield* clearJob(site, record)
  site.ledger.announce(record.job)
  return record.job
})
