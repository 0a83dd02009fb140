import { createHash } from "node:crypto"
import { basename } from "node:path"
import { settingsOf } from "@hublabel/actors"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import * as Schedule from "effect/Schedule"
import * as Semaphore from "effect/Semaphore"
import * as Stream from "effect/Stream"
import { type DaemonError, isOutage, type Outcome, refuse } from "../daemon-error.ts"
import { noSuchGraph, Publishing } from "../graphs/publishing.ts"
import { Catalog, type Entry, revised } from "../jetstream/catalog.ts"
import { WorkQueue } from "../jetstream/queue.ts"
import type { Upload } from "../jetstream/upload.ts"
import { Uploads } from "../jetstream/uploads.ts"
import { OwnServer } from "../own-server/own-server.ts"
import { checkName, newId } from "../protocol/ids.ts"
import { isFinished, type Job, type Submission } from "../protocol/job.ts"
import { briefly } from "../protocol/patience.ts"
import { type FileRef, type Limits, Recipe, type SubmitRequest, type UpdateRequest } from "../protocol/requests.ts"
import { checkUploadSize } from "../protocol/upload-limit.ts"
import { Servers } from "../servers/servers.ts"
import { DaemonSettings } from "../settings.ts"
import { storageError } from "../store/on-disk.ts"
import { freeBytes, RESERVE_BYTES } from "../store/reserve.ts"
import { Room } from "../store/room.ts"
import { Store } from "../store/store.ts"
import { encodeVersioned } from "../versioned.ts"
import { grantReading } from "./allow-read.ts"
import { Jobs } from "./jobs.ts"
import { type Input, type Inputs, type JobRecord, Ledger } from "./ledger.ts"

const MEASURE_MS = 1000

/** Turns requests into queued jobs. */
export class Admission extends Context.Service<
  Admission,
  {
    readonly limits: Effect.Effect<Limits>
    readonly submit: (request: SubmitRequest) => Outcome<Submission>
    readonly update: (request: UpdateRequest) => Outcome<Submission>
  }
>()("hublabel/daemon/Admission") {
  static readonly layer = Layer.effect(Admission, Effect.gen(make))
}

type Proposal = Inputs & Pick<JobRecord, "options"> & Pick<Job, "name" | "mode" | "nodes">

/** Makes a file of a request an input of its job. */
type Take = (ref: FileRef) => Outcome<Input>

/** Raised when the same file may come to be read differently, so that no index of the old reading stands in for it. */
const READING_VERSION = 2

/** The mode is left out, because it does not change what is built. So are threads, memory and checkpoints. */
function keyOf({ options, nodes, ...inputs }: Proposal): string {
  const content = (input: Input | string): string =>
    typeof input === "string" ? input : input.upload.digest.replace(/=$/, "")
  const chosen: Record<string, unknown> = { ...options, algorithm: options.algorithm ?? "auto" }
  const recipe = Object.keys(Recipe.fields).flatMap((name) => (chosen[name] === undefined ? [] : [name, chosen[name]]))
  const parts =
    "changes" in inputs
      ? [content(inputs.changes), recipe]
      : [content(inputs.graph), content(inputs.order), inputs.reuseOrder, nodes, recipe]
  return createHash("sha256")
    .update(JSON.stringify([READING_VERSION, parts]))
    .digest("hex")
    .slice(0, 32)
}

function* make(): Effect.gen.Return<
  Admission["Service"],
  DaemonError,
  DaemonSettings | Store | Room | Uploads | WorkQueue | Ledger | Jobs | Catalog | Servers | Publishing
> {
  const [settings, store, room, catalog, servers] = yield* Effect.all([DaemonSettings, Store, Room, Catalog, Servers])
  const [uploads, queue, ledger, jobs, publishing] = yield* Effect.all([Uploads, WorkQueue, Ledger, Jobs, Publishing])
  // Only the private server is known to share the store's disk.
  const sharesDisk = Option.isSome(yield* Effect.serviceOption(OwnServer))
  const openGranted = yield* grantReading(settings.allowRead ?? [])
  const oneAtATime = Semaphore.makeUnsafe(1)

  const limits = Effect.gen(function* () {
    const onDisk = !(yield* room.anywhere) ? 0 : sharesDisk ? (yield* freeBytes(store.root)) - RESERVE_BYTES : Infinity
    const inStream =
      onDisk > 0 ? yield* Effect.orElseSucceed(briefly(uploads.freeBytes, MEASURE_MS), () => Infinity) : 0
    const free = Math.max(0, Math.min(onDisk, inStream))
    const { maxUpload: maxUploadBytes, maxBytes: maxUnpackedBytes, maxQueue, maxNodes } = settings
    return { maxUploadBytes, maxUnpackedBytes, maxQueue, maxNodes, freeBytes: free === Infinity ? null : free }
  })

  /** A file is copied to the object store now, so any daemon can build it, and it may change or go afterwards. */
  const inputOf = Effect.fnUntraced(function* (ref: FileRef) {
    if ("upload" in ref) return { upload: yield* uploads.find(ref.upload), filename: ref.filename ?? ref.upload }
    const handle = yield* openGranted(ref.file)
    const allowed = yield* limits
    const check = (bytes: number): Outcome<void> => checkUploadSize(ref.file, bytes, allowed)
    yield* check((yield* Effect.promise(() => handle.stat())).size)
    const file = handle.createReadStream({ highWaterMark: 1 << 20 })
    const bytes = Stream.fromAsyncIterable<Uint8Array, DaemonError>(file, (error) =>
      storageError(ref.file, error, "unreadable"),
    )
    return { upload: yield* uploads.put(bytes, check), filename: basename(ref.file) }
  }, Effect.scoped)

  /**
   * The job that this submission would repeat: the last one while it is unfinished, or else the one that serves. The
   * same changes twice in a row do what they do once.
   */
  const repeated = Effect.fnUntraced(function* (
    { latest, fence, current }: Entry,
    { name, mode }: Proposal,
    key: string,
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
    if ((yield* jobs.unfinished).some(({ job }) => job.name === name && job.version > fence)) return undefined
    // Submitting again is how a version that is damaged, or lost with its daemon, gets mended.
    return (yield* servers.answers(current)) ? (yield* ledger.get(current.job))?.job : undefined
  })

  const enqueue = Effect.fnUntraced(function* (proposal: Proposal): Effect.fn.Return<Submission, DaemonError> {
    const { name, mode, nodes, ...rest } = proposal
    const key = keyOf(proposal)
    const id = newId()
    let earlier = undefined as Job | undefined
    const { latest } = yield* catalog.update(
      name,
      Effect.fnUntraced(function* (entry): Effect.fn.Return<Entry, DaemonError> {
        // An earlier try of this very write went through.
        if (entry?.latest.job === id) return entry
        earlier = entry && (yield* repeated(entry, proposal, key))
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
      ...("changes" in rest ? { kind: "update", source: rest.changes.filename } : { source: rest.graph.filename }),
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
    const record: JobRecord = { job, key, ...rest }
    yield* queue.add(id, encodeVersioned(record))
    yield* ledger.update(id, (stored) => Effect.succeed(stored ?? record))
    yield* Effect.annotateLogs(Effect.logInfo("Job submitted"), { job: id, graph: name, version: job.version })
    return { ...job, duplicate: false }
  })

  const admit = (propose: (take: Take) => Outcome<Proposal>): Outcome<Submission> => {
    const taken: Upload[] = []
    const take = Effect.fnUntraced(function* (ref: FileRef): Effect.fn.Return<Input, DaemonError> {
      const input = yield* inputOf(ref)
      taken.push(input.upload)
      yield* checkUploadSize(input.filename, input.upload.size, { maxUploadBytes: settings.maxUpload, freeBytes: null })
      return input
    })
    const admitted = Effect.gen(function* () {
      // First, since a full disk may have stopped JetStream.
      if (!(yield* room.anywhere)) {
        return yield* refuse(
          "storage",
          "The daemon's disk is full. Make room on it, or remove a graph, and submit again.",
        )
      }
      const proposal = yield* propose(take)
      const { options, nodes } = proposal
      yield* Effect.catch(settingsOf(options, "auto", nodes), ({ message }) => refuse("bad_request", message))
      if (nodes > settings.maxNodes) {
        return yield* refuse("too_large", `A job may have ${settings.maxNodes} nodes, not ${nodes}. Raise --max-nodes.`)
      }
      return yield* oneAtATime.withPermit(enqueue(proposal))
    })
    // After an outage the job may be queued after all, so its uploads are left to the sweep.
    const release = Effect.ignore(jobs.release(taken))
    return admitted.pipe(
      Effect.tap(({ duplicate }) => (duplicate ? release : Effect.void)),
      Effect.tapError((error) => (isOutage(error) ? Effect.void : release)),
    )
  }

  const submit: Admission["Service"]["submit"] = (request) =>
    admit(
      Effect.fnUntraced(function* (take) {
        const { name, order = "auto", reuseOrder = false, mode = "qlsn", nodes = 1, options = {} } = request
        const inputs = {
          graph: yield* take(request.graph),
          order: typeof order === "string" ? order : yield* take(order),
        }
        yield* checkName(name)
        return { name, mode, nodes, reuseOrder, options, ...inputs }
      }),
    )

  const update: Admission["Service"]["update"] = ({ name, changes: ref, options = {} }) =>
    admit(
      Effect.fnUntraced(function* (take) {
        const changes = yield* take(ref)
        const { current, pending } = yield* Effect.andThen(checkName(name), jobs.outlook(name))
        const base = pending.findLast(({ kind }) => kind !== "update") ?? current ?? (yield* noSuchGraph(name))
        if (base === current) yield* publishing.requireHolder(name, current)
        return { name, mode: base.mode, nodes: base.nodes, options, changes }
      }),
    )

  return { limits, submit, update }
}
