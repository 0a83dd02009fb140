import { restarting } from "@hublabel/actors"
import * as Effect from "effect/Effect"
import * as Metric from "effect/Metric"
import type { Builders } from "../builders/builders.ts"
import { type DaemonError, type Outcome, refuse } from "../daemon-error.ts"
import { Holdings } from "../graphs/holdings.ts"
import { Publishing } from "../graphs/publishing.ts"
import { Catalog, isSame, type Version } from "../jetstream/catalog.ts"
import { jobCrashes, jobSeconds, jobsEnded } from "../ops/metrics.ts"
import { isFinished, type Job, type JobFailure, type JobProgress } from "../protocol/job.ts"
import { patiently } from "../protocol/patience.ts"
import { DaemonSettings } from "../settings.ts"
import { Store } from "../store/store.ts"
import { Jobs } from "./jobs.ts"
import { changed, type JobRecord, Ledger } from "./ledger.ts"
import { outputOf, runBuild } from "./run-build.ts"
import type { Staging } from "./staging.ts"

/** What it takes to run a job. */
export type JobServices = DaemonSettings | Store | Ledger | Jobs | Staging | Builders | Catalog | Holdings | Publishing

/** What a job's actor knows. */
export interface JobState {
  record: JobRecord
  progress: JobProgress | null
}

const isFailure = (error: JobFailure | DaemonError): error is JobFailure => "code" in error
const isCrash = (error: JobFailure | DaemonError): error is JobFailure => isFailure(error) && error.code === "crashed"
const fail = (code: JobFailure["code"], message: string): Effect.Effect<never, JobFailure> =>
  Effect.fail({ code, message })

export const isOwnedBy = (daemon: string, { job }: JobRecord): boolean => job.daemon === daemon && !isFinished(job)

/**
 * Takes a claimed job to its end, from wherever a crash left it. Every step is a compare and swap that demands that
 * the job is still this daemon's, so one that was cancelled or taken over fails with `conflict` and publishes nothing.
 */
export const liveJob = Effect.fnUntraced(function* (state: JobState): Effect.fn.Return<void, DaemonError, JobServices> {
  const [settings, store, ledger, jobs] = yield* Effect.all([DaemonSettings, Store, Ledger, Jobs])
  const [catalog, holdings, publishing] = yield* Effect.all([Catalog, Holdings, Publishing])
  const { id, name, version, kind } = state.record.job

  const record = (changes: Partial<Job>): Outcome<JobRecord> =>
    patiently(
      ledger.update(id, (stored) => {
        if (stored !== undefined && isOwnedBy(store.daemon, stored)) return Effect.succeed(changed(stored, changes))
        // The job's end was recorded, and an outage took the acknowledgement.
        if (stored?.job.daemon === store.daemon && stored.job.finishedAt === changes.finishedAt)
          return Effect.succeed(stored)
        return refuse("conflict", "The job was cancelled, or another daemon took it over.")
      }),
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
    state.progress = progress
    ledger.announce({ ...state.record.job, progress })
  }

  const ofPublishing = (error: DaemonError): JobFailure => ({
    code: error.reason === "conflict" ? "superseded" : error.reason === "storage" ? "storage" : "crashed",
    message: error.message,
  })

  /** Makes the version, unless an earlier attempt has, and publishes it. `base` is what an update changes. */
  const produce = Effect.fnUntraced(function* (base: Version | undefined) {
    let { result } = state.record.job
    if (result === null || result.baseVersion !== base?.version || !store.versions.has(id)) {
      // First, so that no index is ever taken for that of another result.
      yield* Effect.mapError(store.versions.remove(id), ofPublishing)
      result = yield* runBuild(state.record, base, onProgress)
      // From here on the job cannot be cancelled.
      yield* record({ state: "publishing", result })
      yield* Effect.mapError(store.commit(id, outputOf(store, id, base)), ofPublishing)
    } else yield* record({ state: "publishing" })
    const { mode, nodes } = state.record.job
    const { vertices, arcs, labels, digest } = result
    const facts = { vertices, arcs, labels, digest, builtAt: new Date().toISOString(), key: state.record.key }
    const built: Version = { version, job: id, daemon: store.daemon, mode, nodes, ...facts }
    yield* Effect.mapError(Effect.withSpan(publishing.publish(name, built, base), "hublabel.publish"), ofPublishing)
  })

  const tooOften = (crash: string): Effect.Effect<never, JobFailure> => {
    const made = state.record.job.attempts
    return fail(
      "crashed",
      `The job crashed ${made} ${made === 1 ? "time" : "times"}, which is --max-attempts. ${crash}`,
    )
  }

  /** One start of the job's builders, as the ledger counts it. An update that loses its base starts over within it. */
  const attempt = Effect.gen(function* () {
    for (const made = state.record.job.attempts; ; ) {
      const { current, previous, fence = 0 } = (yield* patiently(catalog.get(name))) ?? {}
      // A crash came after the publication, and perhaps on another daemon.
      if (current?.job === id || previous?.job === id) return
      if (version <= fence)
        return yield* fail("superseded", `A later version of "${name}" was published, or the name was removed.`)
      const base = (kind === "update" && current) || undefined
      if (base !== undefined && base.daemon !== store.daemon) {
        yield* record({ state: "queued", daemon: null, attempts: made, result: null })
        return yield* refuse("conflict", "A rollback has moved the graph to another daemon, which takes the update.")
      }
      if (made >= settings.maxAttempts) return yield* fail("crashed", "Its daemon died.")
      yield* record({ state: "running", attempts: made + 1, ...(base && { mode: base.mode, nodes: base.nodes }) })
      yield* Effect.annotateLogs(Effect.logInfo("Job started"), { attempt: made + 1 })
      const outcome = yield* Effect.result(produce(base))
      if (outcome._tag === "Success") return
      // A failure says nothing of changes whose base was rolled back or replaced, and perhaps deleted, under them.
      const isMoot = base && isFailure(outcome.failure) && !isSame((yield* patiently(catalog.get(name)))?.current, base)
      if (!isMoot) return yield* Effect.fail(outcome.failure)
    }
  })

  /** Undefined for success. */
  const attempts = restarting(attempt, {
    restarts: settings.maxAttempts - state.record.job.attempts - 1,
    isCrash,
    onCrash: ({ message }) =>
      Effect.andThen(Metric.update(jobCrashes, 1), Effect.logWarning(`The job crashed. ${message}`)),
  }).pipe(
    Effect.as(undefined),
    Effect.catchIf(isCrash, ({ message }) => tooOften(message)),
    Effect.catchIf(isFailure, Effect.succeed),
  )

  const start = performance.now()
  const error: JobFailure | undefined = yield* attempts
  // The files go first: on a full disk, that is what makes room for the record.
  yield* Effect.ignore(store.work.remove(id))
  if (error !== undefined) yield* holdings.sync(name)
  const outcome = error === undefined ? "succeeded" : error.code === "superseded" ? "cancelled" : "failed"
  const ending = error === undefined ? {} : { error, result: null }
  const finished = yield* record({ state: outcome, finishedAt: new Date().toISOString(), ...ending })
  const seconds = (performance.now() - start) / 1000
  yield* Effect.annotateCurrentSpan({ state: outcome, ...(error && { code: error.code }) })
  yield* Metric.update(jobsEnded(outcome), 1)
  yield* Metric.update(jobSeconds, seconds)
  yield* Effect.annotateLogs((outcome === "failed" ? Effect.logWarning : Effect.logInfo)(`Job ${outcome}`), {
    seconds: Number(seconds.toFixed(3)),
    ...(error && { code: error.code, error: error.message }),
  })
  yield* patiently(jobs.clear(finished))
})
