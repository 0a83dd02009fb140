import { existsSync } from "node:fs"
import { mkdir } from "node:fs/promises"
import { join } from "node:path"
import { draftFile } from "@hublabel/actors"
import type { IndexError } from "@hublabel/core"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { type DaemonError, type Outcome, refuse } from "../daemon-error.ts"
import type { Version } from "../graphs/catalog.ts"
import type { Input, JobRecord } from "../jobs/ledger.ts"
import { ask, SLOW_REQUEST_MS } from "../protocol/ask.ts"
import type { JobFailure } from "../protocol/job.ts"
import { daemonSubject } from "../protocol/subjects.ts"
import { patiently } from "../shared/jetstream.ts"
import { Upload, upload } from "../shared/upload.ts"
import type { Site } from "../site.ts"
import { indexPath } from "../store/index-path.ts"
import { onDisk, storageError } from "../store/on-disk.ts"
import { packOrder } from "./order-file.ts"
import type { LabelTask, StagedFile } from "./task.ts"

export const asJobFailure = (error: DaemonError | IndexError): JobFailure => ({
  code: error.reason === "not_found" ? "bad_input" : "storage",
  message: error.message,
})

/** Brings a job's inputs into its directory. What an earlier attempt brought stays, so that its checkpoints fit. */
export const stage = Effect.fnUntraced(function* (
  site: Site,
  { job, graph, order, reuseOrder }: JobRecord,
): Effect.fn.Return<Pick<LabelTask, "graph" | "order" | "earlierOrder">, DaemonError | IndexError> {
  const directory = site.store.work.path(job.id)
  yield* onDisk(directory, () => mkdir(directory, { recursive: true }))
  const fetch = (file: string, input: Input): Effect.Effect<StagedFile, DaemonError | IndexError> => {
    const path = join(directory, file)
    const download = existsSync(path) ? Effect.void : site.uploads.download(input.upload, path)
    return Effect.as(download, { path, name: input.filename })
  }
  const earlierOrder = join(directory, "earlier-order")
  if (reuseOrder && !existsSync(earlierOrder)) {
    const replaced = (yield* patiently(site.catalog.get(job.name)))?.current
    if (replaced) {
      yield* Effect.catch(borrowOrder(site, replaced, earlierOrder), ({ message }) =>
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

function orderOf({ store }: Site, { job, nodes, version }: Version): Outcome<Uint8Array> {
  if (!store.versions.has(job)) return refuse("not_found", `Version ${version} is no longer in the store.`)
  return Effect.mapError(packOrder(indexPath(store.versions.path(job), nodes), version), (error) =>
    storageError(job, error),
  )
}

/** Puts the order of a version in this store where another daemon can fetch it. */
export const lendOrder = (site: Site, version: Version): Outcome<Upload> =>
  Effect.flatMap(orderOf(site, version), (bytes) => upload(site.jetStream, Stream.succeed(bytes)))

const borrowOrder = Effect.fnUntraced(function* (site: Site, version: Version, path: string) {
  if (version.daemon !== site.store.daemon) {
    const lent = yield* ask(site.nats, daemonSubject(version.daemon, "lend-order"), version, Upload, SLOW_REQUEST_MS)
    return yield* Effect.ensuring(site.uploads.download(lent, path), Effect.ignore(site.uploads.discard(lent)))
  }
  const draft = yield* draftFile(path)
  yield* draft.write({ position: 0, bytes: yield* orderOf(site, version) })
  yield* draft.commit(path)
}, Effect.scoped)
