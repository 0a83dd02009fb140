import { rm } from "node:fs/promises"
import { join } from "node:path"
import * as Effect from "effect/Effect"
import { Builders } from "../builders/builders.ts"
import { Holdings } from "../graphs/holdings.ts"
import { type Version, versionsOf } from "../jetstream/catalog.ts"
import type { JobFailure, JobProgress, JobResult } from "../protocol/job.ts"
import { onDisk } from "../store/on-disk.ts"
import { Store } from "../store/store.ts"
import { type JobRecord, Ledger } from "./ledger.ts"
import { Staging } from "./staging.ts"

/** Where a job's index grows. An update starts afresh for each base. */
export const outputOf = ({ work }: Store["Service"], job: string, base: Version | undefined): string =>
  join(work.path(job), base === undefined ? "output" : `output-${base.job}`)

/** One attempt at a job's index. A version in this store that was built from the same inputs saves the build. */
export const runBuild = Effect.fnUntraced(function* (
  record: JobRecord,
  base: Version | undefined,
  onProgress: (progress: JobProgress) => void,
): Effect.fn.Return<JobResult, JobFailure, Store | Holdings | Staging | Builders | Ledger> {
  const [store, holdings, staging, builders] = yield* Effect.all([Store, Holdings, Staging, Builders])
  const { id: job, nodes } = record.job
  const output = outputOf(store, job, base)
  const attempt = { job, nodes, output, options: record.options, onProgress }
  const held = [...holdings.entries.values()].flatMap(versionsOf)
  const twin = held.find(
    (version) => version.key === record.key && version.job !== job && store.versions.has(version.job),
  )
  // The same changes make another index of another base.
  if (twin !== undefined && !("changes" in record)) {
    const clear = Effect.ignore(onDisk(output, () => rm(output, { recursive: true, force: true })))
    const adopted = yield* Effect.andThen(clear, builders.adopt(attempt, store.versions.path(twin.job))).pipe(
      Effect.catch(({ message }) => Effect.as(Effect.andThen(Effect.logWarning(message), clear), undefined)),
    )
    if (adopted !== undefined) {
      // The file was not read again, so its doubts are those of the job that did read it, while that is on record.
      const earlier = yield* Effect.orElseSucceed((yield* Ledger).get(twin.job), () => undefined)
      const { notes = [], warnings = [] } = earlier?.job.result ?? {}
      return { ...adopted, notes, warnings }
    }
  }
  const result = yield* builders.label(attempt, yield* staging.stage(record, base))
  return base === undefined ? result : { ...result, baseVersion: base.version }
})
