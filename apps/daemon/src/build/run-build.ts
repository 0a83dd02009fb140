import { mkdir, rm } from "node:fs/promises"
import { join } from "node:path"
import { threadEntry } from "@hublabel/actors"
import * as Effect from "effect/Effect"
import { runChildren } from "../children/run-children.ts"
import type { JobRecord } from "../jobs/ledger.ts"
import type { JobFailure, JobProgress, JobResult } from "../protocol/job.ts"
import type { Site } from "../site.ts"
import { onDisk } from "../store/on-disk.ts"
import { guardMemory } from "./memory-guard.ts"
import { asJobFailure, stage } from "./stage.ts"
import type { BuildEvent, BuildTask } from "./task.ts"

const ENTRY = threadEntry("builder", import.meta.url)

/** Where a job's index grows. */
export const outputOf = ({ store }: Site, job: string): string => join(store.work.path(job), "output")

export interface BuildRun {
  readonly record: JobRecord
  /** A version in this store that was built from the same inputs. */
  readonly twin: string | undefined
  readonly onProgress: (progress: JobProgress) => void
}

/** One attempt at a job's index, in child processes, so that no build can harm the daemon or keep its memory. */
export const runBuild = Effect.fnUntraced(function* (
  site: Site,
  { record, twin, onProgress }: BuildRun,
): Effect.fn.Return<JobResult, JobFailure> {
  const { settings, store, server } = site
  const { id: job, nodes } = record.job
  const output = outputOf(site, job)
  const common = { output, nodes, nice: settings.nice }
  const maxMemory = Math.floor(Math.min(record.options.maxMemory ?? Infinity, settings.maxMemory / nodes))
  const threads = Math.min(record.options.threads ?? Infinity, Math.max(1, Math.floor(settings.threads / nodes)))

  const run = Effect.fnUntraced(function* (tasks: ReadonlyArray<BuildTask>): Effect.fn.Return<JobResult, JobFailure> {
    yield* Effect.mapError(
      onDisk(output, () => mkdir(output, { recursive: true })),
      asJobFailure,
    )
    const log = Effect.runSyncWith(yield* Effect.context<never>())
    const pids: number[] = []
    let result: JobResult | undefined
    const children = runChildren<BuildTask, BuildEvent>({
      entry: ENTRY,
      tasks,
      server,
      onSpawn: (pid) => {
        pids.push(pid)
        log(Effect.annotateLogs(Effect.logInfo("Build process started"), { pid }))
      },
      onEvent: (event) => {
        if (event._tag === "Done") result = event.result
        else onProgress(event.progress)
      },
    })
    yield* Effect.raceFirst(children, guardMemory(pids, maxMemory))
    return result ?? (yield* Effect.fail<JobFailure>({ code: "crashed", message: "The build gave no result." }))
  })

  if (twin !== undefined) {
    const clear = Effect.ignore(onDisk(output, () => rm(output, { recursive: true, force: true })))
    const adopted = yield* Effect.andThen(
      clear,
      run([{ _tag: "Adopt", twin: store.versions.path(twin), ...common }]),
    ).pipe(Effect.catch(({ message }) => Effect.as(Effect.andThen(Effect.logWarning(message), clear), undefined)))
    if (adopted !== undefined) return adopted
  }

  const inputs = yield* stage(site, record)
  const options = { ...record.options, threads, maxMemory, maxBytes: settings.maxBytes }
  return yield* run(
    Array.from({ length: nodes }, (_, node) => ({ _tag: "Label", job, node, options, ...inputs, ...common })),
  )
})
