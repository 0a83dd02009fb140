import type * as Effect from "effect/Effect"
import * as Schema from "effect/Schema"
import { Job } from "../protocol/job.ts"
import { JobOptions, OrderMethod } from "../protocol/requests.ts"
import { eventsSubject } from "../protocol/subjects.ts"
import { type Bucket, openBucket } from "../shared/bucket.ts"
import type { JetStream } from "../shared/jetstream.ts"
import { Upload } from "../shared/upload.ts"

export const Input = Schema.Struct({ upload: Upload, filename: Schema.String })
export type Input = typeof Input.Type

/** A job as clients see it, and what a daemon needs to run it. */
export const JobRecord = Schema.Struct({
  job: Job,
  /** A hash of the inputs and of the options that shape the index. */
  key: Schema.String,
  graph: Input,
  order: Schema.Union([OrderMethod, Input]),
  reuseOrder: Schema.Boolean,
  options: JobOptions,
})
export type JobRecord = typeof JobRecord.Type

export const changed = (record: JobRecord, changes: Partial<Job>): JobRecord => ({
  ...record,
  job: { ...record.job, ...changes },
})

export const uploadsOf = ({ graph, order }: Pick<JobRecord, "graph" | "order">): Upload[] =>
  typeof order === "string" ? [graph.upload] : [graph.upload, order.upload]

/** The state of every job, by id. Progress is announced and never stored, so a build costs a handful of writes. */
export interface Ledger extends Bucket<JobRecord> {
  /** Tells those who follow the job. */
  readonly announce: (job: Job) => void
}

export function openLedger(jetStream: JetStream, beforeWrite: Effect.Effect<void>): Ledger {
  const { connection } = jetStream.nats
  return {
    ...openBucket(jetStream, "hublabel-jobs", JobRecord, beforeWrite),
    announce: (job) => {
      if (!connection.isClosed() && !connection.isDraining())
        connection.publish(eventsSubject(job.id), JSON.stringify(job))
    },
  }
}
