import { existsSync } from "node:fs"
import { mkdir } from "node:fs/promises"
import { join } from "node:path"
import { draftFile, Nats } from "@hublabel/actors"
import type { IndexError } from "@hublabel/core"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Stream from "effect/Stream"
import { packOrder } from "../builders/order-file.ts"
import type { StagedFile, StagedInputs } from "../builders/task.ts"
import { type DaemonError, type Outcome, refuse } from "../daemon-error.ts"
import { Catalog, type Version } from "../jetstream/catalog.ts"
import { Upload } from "../jetstream/upload.ts"
import { Uploads } from "../jetstream/uploads.ts"
import type { JobFailure } from "../protocol/job.ts"
import { ask, SLOW_REQUEST_MS } from "../protocol/json.ts"
import { patiently } from "../protocol/patience.ts"
import { daemonSubject } from "../protocol/subjects.ts"
import { indexPath } from "../store/index-path.ts"
import { onDisk, storageError } from "../store/on-disk.ts"
import { Store } from "../store/store.ts"
import type { Input, JobRecord } from "./ledger.ts"

/** Moves the inputs of builds to where they are needed. */
export class Staging extends Context.Service<
  Staging,
  {
    /** Brings a job's inputs into its directory. What an earlier attempt brought stays, so that its checkpoints fit. */
    readonly stage: (record: JobRecord, base: Version | undefined) => Effect.Effect<StagedInputs, JobFailure>
    /** Puts the order of a version in this store where another daemon can fetch it. */
    readonly lendOrder: (version: Version) => Outcome<Upload>
  }
>()("hublabel/daemon/Staging") {
  static readonly layer = Layer.effect(Staging, Effect.gen(make))
}

const asJobFailure = (error: DaemonError | IndexError): JobFailure => ({
  code: error.reason === "not_found" ? "bad_input" : "storage",
  message: error.message,
})

function* make(): Effect.gen.Return<Staging["Service"], never, Nats | Store | Uploads | Catalog> {
  const [nats, store, uploads, catalog] = yield* Effect.all([Nats, Store, Uploads, Catalog])

  const indexOf = ({ job, nodes }: Version): string => indexPath(store.versions.path(job), nodes)

  const orderOf = (version: Version): Outcome<Uint8Array> =>
    store.versions.has(version.job)
      ? Effect.mapError(packOrder(indexOf(version), version.version), (error) => storageError(version.job, error))
      : refuse("not_found", `Version ${version.version} is no longer in the store.`)

  const borrowOrder = Effect.fnUntraced(function* (version: Version, path: string) {
    if (version.daemon !== store.daemon) {
      const lent = yield* ask(nats, daemonSubject(version.daemon, "lend-order"), version, Upload, SLOW_REQUEST_MS)
      return yield* Effect.ensuring(uploads.download(lent, path), Effect.ignore(uploads.discard(lent)))
    }
    const draft = yield* draftFile(path)
    yield* draft.write({ position: 0, bytes: yield* orderOf(version) })
    yield* draft.commit(path)
  }, Effect.scoped)

  const stage = Effect.fnUntraced(function* (
    record: JobRecord,
    base: Version | undefined,
  ): Effect.fn.Return<StagedInputs, DaemonError | IndexError> {
    const { job } = record
    const directory = store.work.path(job.id)
    yield* onDisk(directory, () => mkdir(directory, { recursive: true }))
    const fetch = (file: string, input: Input): Effect.Effect<StagedFile, DaemonError | IndexError> => {
      const path = join(directory, file)
      const download = existsSync(path) ? Effect.void : uploads.download(input.upload, path)
      return Effect.as(download, { path, name: input.filename })
    }
    if ("changes" in record) {
      if (base === undefined)
        return yield* refuse("not_found", `"${job.name}" has no version to update. Submit its graph first.`)
      return { changes: yield* fetch("changes", record.changes), index: indexOf(base) }
    }
    const { graph, order, reuseOrder } = record
    const earlierOrder = join(directory, "earlier-order")
    if (reuseOrder && !existsSync(earlierOrder)) {
      const replaced = (yield* patiently(catalog.get(job.name)))?.current
      if (replaced) {
        yield* Effect.catch(borrowOrder(replaced, earlierOrder), ({ message }) =>
          Effect.logWarning(
            `The order of version ${replaced.version} is out of reach, so one is made afresh. ${message}`,
          ),
        )
      }
    }
    return {
      graph: yield* fetch("graph", graph),
      order: typeof order === "string" ? order : yield* fetch("order", order),
      earlierOrder: existsSync(earlierOrder) ? earlierOrder : undefined,
    }
  }, Effect.mapError(asJobFailure))

  return {
    stage,
    lendOrder: (version) => Effect.flatMap(orderOf(version), (bytes) => uploads.put(Stream.succeed(bytes))),
  }
}
