import { stat } from "node:fs/promises"
import { basename } from "node:path"
import { fileSource, type LabelingOptions, type OrderMethod, settingsOf } from "@hublabel/actors"
import type { ChangesOptions, InputError, ReadOptions } from "@hublabel/core"
import type { Mode } from "@hublabel/query"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { type DaemonError, type Outcome, refuse } from "../daemon-error.ts"
import type { JetStream } from "../jetstream/jetstream.ts"
import { upload } from "../jetstream/upload.ts"
import { checkName } from "../protocol/ids.ts"
import { Submission } from "../protocol/job.ts"
import { ask, REQUEST_MS, SLOW_REQUEST_MS } from "../protocol/json.ts"
import { OUTAGE_MS, patiently } from "../protocol/patience.ts"
import { type FileRef, JobOptions, Limits } from "../protocol/requests.ts"
import { SUBJECTS } from "../protocol/subjects.ts"
import { checkUploadSize } from "../protocol/upload-limit.ts"

/** A file to hand to a daemon, plain, compressed or in an archive. */
export type JobInput =
  /** On this machine. It is uploaded. */
  | { readonly file: string }
  /** `filename` is what messages call them. */
  | { readonly bytes: Uint8Array; readonly filename?: string | undefined }
  /** An absolute path on the daemon's machine, under one of its `--allow-read` directories. */
  | { readonly daemonFile: string }

/** A daemon lowers `threads` and `maxMemory` to its own limits. */
export interface SubmitOptions extends LabelingOptions {
  readonly name: string
  readonly graph: JobInput & Omit<ReadOptions, "maxBytes">
  readonly order?: OrderMethod | JobInput | undefined
  /** Carries over the order of the version that serves now. `order` applies where there is none to carry over. */
  readonly reuseOrder?: boolean | undefined
  /** qlsn by default. */
  readonly mode?: Mode | undefined
  /** More than 1 makes a cluster build, and is the number of nodes of qfdl and qdol. */
  readonly nodes?: number | undefined
}

/** The new version has the mode and the nodes of the one that it changes. */
export interface SubmitUpdateOptions extends LabelingOptions {
  readonly name: string
  /** `directed` takes a change only as written, or both ways. By default, as the index is directed or symmetric. */
  readonly changes: JobInput & Omit<ChangesOptions, "maxBytes"> & { readonly directed?: boolean | undefined }
}

/** That no daemon is there at the start is more likely a mistake than a restart. */
const FIRST_ABSENT_MS = 1000

export const submit = Effect.fnUntraced(function* (
  jetStream: JetStream["Service"],
  given: SubmitOptions | SubmitUpdateOptions,
): Effect.fn.Return<Submission, DaemonError | InputError> {
  const { nats } = jetStream
  const { name, checkpointSeconds } = given
  const [subject, field, main] =
    "graph" in given ? [SUBJECTS.submit, "graph", given.graph] : [SUBJECTS.update, "changes", given.changes]
  const { order, reuseOrder, mode, nodes }: Partial<SubmitOptions> = "graph" in given ? given : {}
  // What can be refused without the upload is.
  yield* checkName(name)
  yield* Effect.catch(settingsOf(given, "auto", nodes ?? 1), ({ message }) => refuse("bad_request", message))
  const askLimits = ask(nats, SUBJECTS.limits, {}, Limits)
  const limits = yield* Effect.catchIf(
    patiently(askLimits, FIRST_ABSENT_MS),
    ({ reason }) => reason === "timeout",
    () => patiently(askLimits, OUTAGE_MS),
  )

  const refer = Effect.fnUntraced(function* (input: JobInput): Effect.fn.Return<FileRef, DaemonError | InputError> {
    if ("daemonFile" in input) return { file: input.daemonFile }
    const source =
      "file" in input ? fileSource(input.file) : { name: input.filename || name, bytes: Stream.succeed(input.bytes) }
    const check = (bytes: number): Outcome<void> => checkUploadSize(source.name, bytes, limits)
    if ("file" in input && input.file !== "-") {
      const stats = yield* Effect.promise(() => stat(input.file).catch(() => undefined))
      yield* check(stats?.size ?? 0)
    }
    const object = yield* upload<InputError>(jetStream, source.bytes, check)
    return { upload: object.name, filename: basename(source.name).slice(0, 255) }
  })

  // JSON has no Infinity.
  const checkpoints = checkpointSeconds === Infinity ? { checkpoint: false, checkpointSeconds: undefined } : {}
  const flat: Record<string, unknown> = { ...given, ...main, ...checkpoints }
  const options = Object.fromEntries(Object.keys(JobOptions.fields).map((option) => [option, flat[option]]))
  const inputs = typeof order === "object" ? [main, order] : [main]
  const timeoutMs = inputs.some((input) => "daemonFile" in input) ? SLOW_REQUEST_MS : 2 * REQUEST_MS
  let requests = 0
  const send = Effect.gen(function* () {
    const files = { [field]: yield* refer(main), order: typeof order === "object" ? yield* refer(order) : order }
    const request = { name, ...files, reuseOrder, mode, nodes, options }
    // Sent twice, it gives the same job.
    const once = Effect.suspend(() => {
      requests++
      return ask(nats, subject, request, Submission, timeoutMs)
    })
    return yield* patiently(once, OUTAGE_MS)
  })
  // The uploads are gone if the server lost them, or if a request whose reply was lost has used them up.
  const canRepeat = !inputs.some((input) => "file" in input && input.file === "-")
  return yield* Effect.catchIf(
    send,
    (error) => error._tag === "DaemonError" && error.reason === "not_found" && requests !== 1 && canRepeat,
    () => send,
  )
})
