import * as Effect from "effect/Effect"
import { outputOf, runBuild } from "../build/run-build.ts"
import { type DaemonError, type Outcome, refuse } from "../daemon-error.ts"
import { type Version, versionsOf } from "../graphs/catalog.ts"
import type { Holdings } from "../graphs/holdings.ts"
import type { Publishing } from "../graphs/publishing.ts"
import { isFinished, type Job, type JobFailure, type JobProgress, type JobResult } from "../protocol/job.ts"
import { patiently } from "../shared/jetstream.ts"
import type { Site } from "../site.ts"
import { clearJob } from "./cleanup.ts"
import { changed, type JobRecord } from "./ledger.ts"

export interface Workshop {
  readonly site: Site
  readonly holdings: Holdings
  readonly publishing: Publishing
}

/** What a job's actor knows. */
export interface JobState {
  record: JobRecord
  progress: JobProgress | null
}

const RETRY_MS = 250

export const isOwnedBy = ({ store }: Site, { job }: JobRecord): boolean =>
  job.daemon === store.daemon && !isFinished(job)

/**
 * Takes a claimed job to its end, from wherever a crash left it. Every step is a compare and swap that demands that
 * the job is still this daemon's, so one that was cancelled or taken over fails with `conflict` and publishes nothing.
 */
export function liveJob({ site, holdings, publishing }: Workshop, state: JobState): Outcome<void> {
  const { settings, store, ledger, catalog, metrics } = site
  const { id, name, version, mode, nodes } = state.record.job

  const record = (changes: Partial<Job>): Outcome<JobRecord> =>
    patiently(
      ledger.update(id, (stored) =>
        stored !== undefined && isOwnedBy(site, stored)
          ? Effect.succeed(changed(stored, changes))
          : refuse("conflict", "The job was cancelled, or another daemon took it over."),
      ),
    ).pipe(
      Effect.tap((stored) =>
        Effect.sync(() => {
          state.record = stored
          state.progress = null
          ledger.announce(stored.job)
        }),
      ),
    )

  const onProgress = (progress: JobProgress): void => {
    metrics.supersteps.add({}, Math.max(0, progress.supersteps - (state.progress?.supersteps ?? 0)))
    state.progress = progress
    ledger.announce({ ...state.record.job, progress })
  }

  const build = Effect.suspend(() => {
    const { key } = state.record
    const twins = [...holdings.entries.values()].flatMap(versionsOf)
    const twin = twins.find((held) => held.key === key && held.job !== id && store.versions.has(held.job))?.job
    return runBuild(site, { record: state.record, twin, onProgress })
  })

  const ofPublishing = (error: DaemonError): JobFailure => ({
    code: error.reason === "conflict" ? "superseded" : error.reason === "storage" ? "storage" : "crashed",
    message: error.message,
  })

  const attempt = Effect.gen(function* () {
    let result: JobResult | null = store.versions.has(id) ? state.record.job.result : null
    if (result === null) {
      result = yield* build
      // From here on the job cannot be cancelled.
      yield* record({ state: "publishing", result })
      yield* Effect.mapError(
        Effect.andThen(store.versions.remove(id), store.commit(id, outputOf(site, id))),
        ofPublishing,
      )
    } else yield* record({ state: "publishing" })
    const { vertices, arcs, labels, digest } = result
    const facts = { vertices, arcs, labels, digest, builtAt: new Date().toISOString(), key: state.record.key }
    const built: Version = { version, job: id, daemon: store.daemon, mode, nodes, ...facts }
    // Waiting for JetStream first keeps an outage from using up the attempts.
    yield* Effect.andThen(patiently(catalog.get(name)), Effect.mapError(publishing.publish(name, built), ofPublishing))
  })

  /** Undefined for success. */
  const attempts = Effect.gen(function* () {
    for (let crash = "Its daemon died."; ; yield* Effect.sleep(RETRY_MS)) {
      const entry = yield* patiently(catalog.get(name))
      // A crash came after the publication, and perhaps on another daemon.
      if (entry?.current?.job === id || entry?.previous?.job === id) return undefined
      if (version <= (entry?.fence ?? 0)) {
        return {
          code: "superseded",
          message: `A later version of "${name}" was published, or the name was removed.`,
        } as const
      }
      const made = state.record.job.attempts
      if (made >= settings.maxAttempts) {
        const times = `${made} ${made === 1 ? "time" : "times"}`
        return { code: "crashed", message: `The job crashed ${times}, which is --max-attempts. ${crash}` } as const
      }
      yield* record({ state: "running", attempts: made + 1 })
      yield* Effect.annotateLogs(Effect.logInfo("Job started"), { attempt: made + 1 })
      const failure = yield* Effect.matchEffect(attempt, {
        onSuccess: () => Effect.undefined,
        onFailure: (error) => ("code" in error ? Effect.succeed(error) : Effect.fail(error)),
      })
      if (failure?.code !== "crashed") return failure
      crash = failure.message
      metrics.jobCrashes.add({})
      yield* Effect.logWarning(`The job crashed. ${crash}`)
    }
  })

  return Effect.gen(function* () {
    const start = performance.now()
    const error: JobFailure | undefined = yield* attempts
    // The files go first: on a full disk, that is what makes room for the record.
    yield* Effect.ignore(store.work.remove(id))
    if (error !== undefined) yield* holdings.sync(name)
    const outcome = error === undefined ? "succeeded" : error.code === "superseded" ? "cancelled" : "failed"
    const ending = error === undefined ? {} : { error, result: null }
    const finished = yield* record({ state: outcome, finishedAt: new Date().toISOString(), ...ending })
    const seconds = (performance.now() - start) / 1000
    metrics.jobs.add({ state: outcome })
    metrics.jobSeconds.observe({}, seconds)
    yield* Effect.annotateLogs((outcome === "failed" ? Effect.logWarning : Effect.logInfo)(`Job ${outcome}`), {
      seconds: Number(seconds.toFixed(3)),
      ...(error && { code: error.code, error: error.message }),
    })
    yield* clearJob(site, finished)
  })
}
