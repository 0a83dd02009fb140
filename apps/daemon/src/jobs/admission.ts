import { createHash } from "node:crypto"
import { basename } from "node:path"
import { settingsOf } from "@hublabel/actors"
import * as Effect from "effect/Effect"
import * as Schedule from "effect/Schedule"
import * as Semaphore from "effect/Semaphore"
import * as Stream from "effect/Stream"
import { type DaemonError, isOutage, type Outcome, refuse } from "../daemon-error.ts"
import { type Entry, revised } from "../graphs/catalog.ts"
import { isAnswered } from "../protocol/ask.ts"
import { checkName, newId } from "../protocol/ids.ts"
import { isFinished, type Job, type Submission } from "../protocol/job.ts"
import { type FileRef, type Limits, Recipe, type SubmitRequest } from "../protocol/requests.ts"
import { serverSubject } from "../protocol/subjects.ts"
import { checkUploadSize } from "../protocol/upload-limit.ts"
import { type Upload, upload } from "../shared/upload.ts"
import type { Site } from "../site.ts"
import { storageError } from "../store/on-disk.ts"
import { freeBytes, RESERVE_BYTES } from "../store/reserve.ts"
import { encodeVersioned } from "../versioned.ts"
import type { OpenGranted } from "./allow-read.ts"
import { releaseUploads, unfinishedJobs } from "./cleanup.ts"
import type { Input, JobRecord } from "./ledger.ts"

/** Turns requests into queued jobs. */
export interface Admission {
  readonly limits: Effect.Effect<Limits>
  readonly submit: (request: SubmitRequest) => Outcome<Submission>
}

type Proposal = Omit<JobRecord, "job"> & Pick<Job, "name" | "mode" | "nodes">

/** The mode is left out, because it does not change what is built. So are threads, memory and checkpoints. */
function keyOf({ graph, order, reuseOrder, options, nodes }: Omit<Proposal, "key">): string {
  const content = ({ upload: { digest } }: Input): string => digest.replace(/=$/, "")
  const chosen: Record<string, unknown> = { ...options, algorithm: options.algorithm ?? "auto" }
  const recipe = Object.keys(Recipe.fields).flatMap((name) => (chosen[name] === undefined ? [] : [name, chosen[name]]))
  const parts = [content(graph), typeof order === "string" ? order : content(order), reuseOrder, nodes, recipe]
  return createHash("sha256").update(JSON.stringify(parts)).digest("hex").slice(0, 32)
}

export function makeAdmission(site: Site, openGranted: OpenGranted): Admission {
  const { settings, store, nats, uploads, queue, ledger, catalog } = site
  const oneAtATime = Semaphore.makeUnsafe(1)

  const limits = Effect.map(freeBytes(store.root), (free) => ({
    maxUploadBytes: settings.maxUpload,
    maxUnpackedBytes: settings.maxBytes,
    maxQueue: settings.maxQueue,
    maxNodes: settings.maxNodes,
    // Only the private server is known to share the store's disk.
    freeBytes: settings.nats === undefined ? Math.max(0, free - RESERVE_BYTES) : null,
  }))

  /** A file is copied to the object store now, so any daemon can build it, and it may change or go afterwards. */
  const inputOf = Effect.fnUntraced(function* (ref: FileRef) {
    if ("upload" in ref) return { upload: yield* uploads.find(ref.upload), filename: ref.filename ?? ref.upload }
    const handle = yield* openGranted(ref.file)
    const room = yield* limits
    const check = (bytes: number): Outcome<void> => checkUploadSize(ref.file, bytes, room)
    yield* check((yield* Effect.promise(() => handle.stat())).size)
    const file = handle.createReadStream({ highWaterMark: 1 << 20 })
    const bytes = Stream.fromAsyncIterable<Uint8Array, DaemonError>(file, (error) => storageError(ref.file, error))
    return { upload: yield* upload(site.jetStream, bytes, check), filename: basename(ref.file) }
  }, Effect.scoped)

  /** The job that this submission would repeat: the last one while it is unfinished, or else the one that serves. */
  const repeated = Effect.fnUntraced(function* (
    { latest, fence, current }: Entry,
    { name, key, mode }: Proposal,
  ): Effect.fn.Return<Job | undefined, DaemonError> {
    // Another daemon may be between numbering that job and recording it.
    const last = yield* Effect.repeat(ledger.get(latest.job), {
      until: (record) => record !== undefined || latest.version <= fence,
      schedule: Schedule.spaced(50),
      times: 20,
    })
    if (last !== undefined && !isFinished(last.job) && latest.version > fence) {
      return last.key === key && last.job.mode === mode ? last.job : undefined
    }
    if (current?.key !== key || current.mode !== mode) return undefined
    // An earlier job that is still on its way would replace what serves now.
    if ((yield* unfinishedJobs(site)).some(({ job }) => job.name === name && job.version > fence)) return undefined
    // Submitting again is how a version that is damaged, or lost with its daemon, gets mended.
    return (yield* isAnswered(nats, serverSubject(current, "ping"))) ? (yield* ledger.get(current.job))?.job : undefined
  })

  const enqueue = Effect.fnUntraced(function* (proposal: Proposal): Effect.fn.Return<Submission, DaemonError> {
    const { name, mode, nodes, ...rest } = proposal
    const id = newId()
    let earlier = undefined as Job | undefined
    const { latest } = yield* catalog.update(
      name,
      Effect.fnUntraced(function* (entry): Effect.fn.Return<Entry, DaemonError> {
        earlier = entry && (yield* repeated(entry, proposal))
        if (entry !== undefined && earlier !== undefined) return entry
        if ((yield* queue.ids).length >= settings.maxQueue) {
          const full = `The queue is full, with ${settings.maxQueue} jobs that wait or run.`
          return yield* refuse("overloaded", `${full} Submit later, or raise --max-queue.`)
        }
        const latest = { version: (entry?.latest.version ?? 0) + 1, job: id }
        if (entry !== undefined) return revised(entry, { latest })
        return { lineage: id, edition: 1, latest, fence: 0, current: null, previous: null, next: null }
      }),
    )
    if (earlier !== undefined) return { ...earlier, duplicate: true }
    const job: Job = {
      id,
      name,
      version: latest.version,
      state: "queued",
      source: rest.graph.filename,
      mode,
      nodes,
      daemon: null,
      attempts: 0,
      submittedAt: new Date().toISOString(),
      startedAt: null,
      finishedAt: null,
      progress: null,
      result: null,
      error: null,
    }
    // The message carries the record, so a crash between these two steps leaves no job that nobody will run.
    const record: JobRecord = { job, ...rest }
    yield* queue.add(id, encodeVersioned(record))
    yield* ledger.update(id, (stored) => Effect.succeed(stored ?? record))
    yield* Effect.annotateLogs(Effect.logInfo("Job submitted"), { job: id, graph: name, version: job.version })
    return { ...job, duplicate: false }
  })

  const submit = (request: SubmitRequest): Outcome<Submission> => {
    const { name, order = "auto", reuseOrder = false, mode = "qlsn", nodes = 1, options = {} } = request
    const taken: Upload[] = []
    const take = Effect.fnUntraced(function* (ref: FileRef): Effect.fn.Return<Input, DaemonError> {
      const input = yield* inputOf(ref)
      taken.push(input.upload)
      yield* checkUploadSize(input.filename, input.upload.size, { maxUploadBytes: settings.maxUpload, freeBytes: null })
      return input
    })
    const admit = Effect.gen(function* () {
      const inputs = {
        graph: yield* take(request.graph),
        order: typeof order === "string" ? order : yield* take(order),
      }
      yield* checkName(name)
      yield* Effect.catch(settingsOf(options, "auto", nodes), ({ message }) => refuse("bad_request", message))
      if (nodes > settings.maxNodes) {
        return yield* refuse("too_large", `A job may have ${settings.maxNodes} nodes, not ${nodes}. Raise --max-nodes.`)
      }
      const proposal = { name, mode, nodes, reuseOrder, options, ...inputs }
      return yield* oneAtATime.withPermit(enqueue({ ...proposal, key: keyOf(proposal) }))
    })
    // After an outage the job may be queued after all, so its uploads are left to the sweep.
    const release = Effect.ignore(releaseUploads(site, taken))
    return admit.pipe(
      Effect.tap(({ duplicate }) => (duplicate ? release : Effect.void)),
      Effect.tapError((error) => (isOutage(error) ? Effect.void : release)),
    )
  }

  return { limits, submit }
}
