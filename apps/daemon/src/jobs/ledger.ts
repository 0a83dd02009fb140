import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Schema from "effect/Schema"
import { type Bucket, openBucket } from "../jetstream/bucket.ts"
import { JetStream } from "../jetstream/jetstream.ts"
import { RECORDS_BYTES } from "../jetstream/streams.ts"
import { Upload } from "../jetstream/upload.ts"
import { Job } from "../protocol/job.ts"
import { JobOptions, OrderMethod } from "../protocol/requests.ts"
import { eventsSubject } from "../protocol/subjects.ts"
import { DaemonSettings } from "../settings.ts"
import { tendReserve } from "../store/reserve.ts"
import { Store } from "../store/store.ts"

export const Input = Schema.Struct({ upload: Upload, filename: Schema.String })
export type Input = typeof Input.Type

const common = {
  job: Job,
  /** A hash of the inputs and of the options that shape the index. */
  key: Schema.String,
  options: JobOptions,
}

/** What a job works on: a whole graph, or changes to the version that is current when its turn comes. */
export type Inputs = typeof BuildInputs.Type | { readonly changes: Input }
const BuildInputs = Schema.Struct({
  graph: Input,
  order: Schema.Union([OrderMethod, Input]),
  reuseOrder: Schema.Boolean,
})

/** A job as clients see it, and what a daemon needs to run it. */
export const JobRecord = Schema.Union([
  Schema.Struct({ ...common, ...BuildInputs.fields }),
  Schema.Struct({ ...common, changes: Input }),
])
export type JobRecord = typeof JobRecord.Type

export const changed = (record: JobRecord, changes: Partial<Job>): JobRecord => ({
  ...record,
  job: { ...record.job, ...changes },
})

export const uploadsOf = (inputs: Inputs): Upload[] =>
  ("changes" in inputs ? [inputs.changes] : [inputs.graph, inputs.order]).flatMap((input) =>
    typeof input === "string" ? [] : [input.upload],
  )

/** The state of every job, by id. Progress is announced and never stored, so a build costs a handful of writes. */
export class Ledger extends Context.Service<
  Ledger,
  Bucket<JobRecord> & {
    /** Tells those who follow the job. */
    readonly announce: (job: Job) => void
  }
>()("hublabel/daemon/Ledger") {
  static readonly layer = Layer.effect(Ledger, Effect.gen(make))
}

function* make(): Effect.gen.Return<Ledger["Service"], never, JetStream | Store | DaemonSettings> {
  const [jetStream, { root }, { keepJobs, maxQueue }] = yield* Effect.all([JetStream, Store, DaemonSettings])
  const mostBytes = Math.max(RECORDS_BYTES, 4096 * (keepJobs + maxQueue))
  const { connection } = jetStream.nats
  return {
    ...openBucket(jetStream, "hublabel-jobs", JobRecord, { beforeWrite: tendReserve(root), mostBytes }),
    announce: (job) => {
      if (!connection.isClosed() && !connection.isDraining())
        connection.publish(eventsSubject(job.id), JSON.stringify(job))
    },
  }
}
