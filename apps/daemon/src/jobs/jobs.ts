import { Nats } from "@hublabel/actors"
import { quoted } from "@hublabel/core"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Metric from "effect/Metric"
import { type DaemonError, type Outcome, refuse } from "../daemon-error.ts"
import { Catalog, type Version, versionsOf } from "../jetstream/catalog.ts"
import { WorkQueue } from "../jetstream/queue.ts"
import type { Upload } from "../jetstream/upload.ts"
import { Uploads } from "../jetstream/uploads.ts"
import { jobsEnded } from "../ops/metrics.ts"
import { isId } from "../protocol/ids.ts"
import { isFinished, Job } from "../protocol/job.ts"
import { ask } from "../protocol/json.ts"
import { Nothing } from "../protocol/requests.ts"
import { actorSubject } from "../protocol/subjects.ts"
import { DaemonSettings } from "../settings.ts"
import { changed, type JobRecord, Ledger, uploadsOf } from "./ledger.ts"

const PROGRESS_MS = 1000

/** Where a name stands. */
export interface Outlook {
  readonly current: Version | null
  /** The unfinished jobs that can still replace it, the earliest first. */
  readonly pending: ReadonlyArray<Job>
}

/** The jobs of all daemons: each a record in the ledger and, until it ends, a message in the queue and its uploads. */
export class Jobs extends Context.Service<
  Jobs,
  {
    /** A job from the ledger, with the progress that only its actor knows. */
    readonly find: (id: string) => Outcome<Job | undefined>
    /** The jobs that wait or run. */
    readonly unfinished: Outcome<JobRecord[]>
    readonly outlook: (name: string) => Outcome<Outlook>
    /** Any daemon can cancel any job. Cancelling twice does no harm. */
    readonly cancel: (id: string, message?: string) => Outcome<Job>
    /** Discards uploads, but for those that an unfinished job also names. */
    readonly release: (uploads: ReadonlyArray<Upload>) => Outcome<void>
    /** Clears what a finished job leaves in JetStream. */
    readonly clear: (record: JobRecord) => Outcome<void>
    /** Removes the uploads that nobody submitted, and the oldest finished jobs. */
    readonly sweep: Outcome<void>
  }
>()("hublabel/daemon/Jobs") {
  static readonly layer = Layer.effect(Jobs, Effect.gen(make))
}

export const noSuchJob = (id: string): Outcome<never> =>
  refuse("not_found", `There is no job ${quoted(id)}. "hublabel jobs" lists them.`)

function* make(): Effect.gen.Return<
  Jobs["Service"],
  never,
  DaemonSettings | Nats | Ledger | WorkQueue | Uploads | Catalog
> {
  const [settings, nats] = yield* Effect.all([DaemonSettings, Nats])
  const [ledger, queue, uploads, catalog] = yield* Effect.all([Ledger, WorkQueue, Uploads, Catalog])

  const unfinished = queue.ids.pipe(
    Effect.flatMap((ids) => Effect.forEach(ids, ledger.get, { concurrency: 8 })),
    Effect.map((records) => records.filter((record): record is JobRecord => !!record && !isFinished(record.job))),
  )

  const outlook = Effect.fnUntraced(function* (name: string): Effect.fn.Return<Outlook, DaemonError> {
    // In this sequence, a job that ends meanwhile is seen in one of the two.
    const jobs = (yield* unfinished).map(({ job }) => job).sort((a, b) => a.version - b.version)
    const { current = null, fence = 0 } = (yield* catalog.get(name)) ?? {}
    return { current, pending: jobs.filter((job) => job.name === name && job.version > fence) }
  })

  const release = Effect.fnUntraced(function* (spent: ReadonlyArray<Upload>): Effect.fn.Return<void, DaemonError> {
    const wanted = new Set((yield* unfinished).flatMap(uploadsOf).map(({ nuid }) => nuid))
    for (const upload of spent) if (!wanted.has(upload.nuid)) yield* uploads.discard(upload)
  })

  // The message goes last, so that a crash here is made good later.
  const clear = (record: JobRecord): Outcome<void> =>
    Effect.andThen(release(uploadsOf(record)), queue.remove(record.job.id))

  const find = Effect.fnUntraced(function* (id: string): Effect.fn.Return<Job | undefined, DaemonError> {
    const job = isId(id) ? (yield* ledger.get(id))?.job : undefined
    if (job?.state !== "running") return job
    return yield* Effect.orElseSucceed(ask(nats, actorSubject(id, "status"), {}, Job, PROGRESS_MS), () => job)
  })

  const cancel = Effect.fnUntraced(function* (
    id: string,
    message = "The job was cancelled.",
  ): Effect.fn.Return<Job, DaemonError> {
    if (!isId(id)) return yield* noSuchJob(id)
    let fresh = false
    const record = yield* ledger.update(id, (stored) => {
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
    yield* Metric.update(jobsEnded("cancelled"), 1)
    yield* Effect.annotateLogs(Effect.logInfo("Job cancelled"), { job: id, graph: record.job.name })
    yield* Effect.ignore(ask(nats, actorSubject(id, "review"), {}, Nothing))
    yield* clear(record)
    ledger.announce(record.job)
    return record.job
  })

  const sweep = Effect.gen(function* () {
    const wanted = (yield* unfinished).flatMap(uploadsOf)
    yield* uploads.sweep(Date.now() - 1000 * settings.keepUploadsSeconds, wanted)

    // Listed before the queue, a job that is being submitted cannot pass for a finished one.
    const recorded = yield* ledger.keys
    const queued = new Set(yield* queue.ids)
    const finished = recorded.filter((id) => !queued.has(id)).sort()
    if (finished.length <= settings.keepJobs) return
    const entries = yield* Effect.forEach(yield* catalog.keys, catalog.get)
    const published = new Set(entries.flatMap(versionsOf).map(({ job }) => job))
    for (const id of finished.slice(0, -settings.keepJobs)) if (!published.has(id)) yield* ledger.erase(id)
  })

  return { find, unfinished, outlook, cancel, release, clear, sweep }
}
