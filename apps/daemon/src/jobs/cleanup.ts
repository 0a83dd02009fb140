import * as Effect from "effect/Effect"
import type { DaemonError, Outcome } from "../daemon-error.ts"
import { versionsOf } from "../graphs/catalog.ts"
import { isFinished } from "../protocol/job.ts"
import type { Upload } from "../shared/upload.ts"
import type { Site } from "../site.ts"
import { type JobRecord, uploadsOf } from "./ledger.ts"

/** The jobs that wait or run, on any daemon. */
export const unfinishedJobs = ({ queue, ledger }: Site): Outcome<JobRecord[]> =>
  queue.ids.pipe(
    Effect.flatMap((ids) => Effect.forEach(ids, ledger.get, { concurrency: 8 })),
    Effect.map((records) => records.filter((record): record is JobRecord => !!record && !isFinished(record.job))),
  )

/** Discards uploads, but for those that an unfinished job also names. */
export const releaseUploads = Effect.fnUntraced(function* (
  site: Site,
  uploads: ReadonlyArray<Upload>,
): Effect.fn.Return<void, DaemonError> {
  const wanted = new Set((yield* unfinishedJobs(site)).flatMap(uploadsOf).map(({ nuid }) => nuid))
  for (const upload of uploads) if (!wanted.has(upload.nuid)) yield* site.uploads.discard(upload)
})

/** Clears what a finished job leaves in JetStream. The message goes last, so that a crash here is made good later. */
export const clearJob = (site: Site, record: JobRecord): Outcome<void> =>
  Effect.andThen(releaseUploads(site, uploadsOf(record)), site.queue.remove(record.job.id))

/** Removes the uploads that nobody submitted, and the oldest finished jobs. */
export const sweep = Effect.fnUntraced(function* (site: Site): Effect.fn.Return<void, DaemonError> {
  const { settings, uploads, ledger, queue, catalog } = site
  const wanted = (yield* unfinishedJobs(site)).flatMap(uploadsOf)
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
