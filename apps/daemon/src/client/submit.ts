import { stat } from "node:fs/promises"
import { basename } from "node:path"
import { fileSource, type LabelingOptions, type OrderMethod, settingsOf } from "@hublabel/actors"
import type { InputError, ReadOptions } from "@hublabel/core"
import type { Mode } from "@hublabel/query"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { type DaemonError, type Outcome, refuse } from "../daemon-error.ts"
import { ask, REQUEST_MS, SLOW_REQUEST_MS } from "../protocol/ask.ts"
import { checkName } from "../protocol/ids.ts"
import { Submission } from "../protocol/job.ts"
import { type FileRef, JobOptions, Limits, type SubmitRequest } from "../protocol/requests.ts"
import { SUBJECTS } from "../protocol/subjects.ts"
import { checkUploadSize } from "../protocol/upload-limit.ts"
import type { JetStream } from "../shared/jetstream.ts"
import { upload } from "../shared/upload.ts"

/** A file to hand to a daemon, plain or gzipped. */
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

export const submit = Effect.fnUntraced(function* (
  jetStream: JetStream,
  given: SubmitOptions,
): Effect.fn.Return<Submission, DaemonError | InputError> {
  const { nats } = jetStream
  const { name, graph, order, reuseOrder, mode, nodes, checkpointSeconds } = given
  // What can be refused without the upload is.
  yield* checkName(name)
  yield* Effect.catch(settingsOf(given, "auto", nodes ?? 1), ({ message }) => refuse("bad_request", message))
  const limits = yield* ask(nats, SUBJECTS.limits, {}, Limits)

  const refer = Effect.fnUntraced(function* (input: JobInput): Effect.fn.Return<FileRef, DaemonError | InputError> {
    if ("daemonFile" in input) return { file: input.daemonFile }
    const source =
      "file" in input ? fileSource(input.file) : { name: input.filename || name, bytes: Stream.succeed(input.bytes) }
    const check = (bytes: number): Outcome<void> => checkUploadSize(source.name, bytes, limits)
    if ("file" in input && input.file !== "-") {
      yield* check(
        yield* Effect.promise(() =>
          stat(input.file).then(
            ({ size }) => size,
            () => 0,
          ),
        ),
      )
    }
    const object = yield* upload<InputError>(jetStream, source.bytes, check)
    return { upload: object.name, filename: basename(source.name).slice(0, 255) }
  })

  // JSON has no Infinity.
  const checkpoints = checkpointSeconds === Infinity ? { checkpoint: false, checkpointSeconds: undefined } : {}
  const flat: Record<string, unknown> = { ...given, ...graph, ...checkpoints }
  const request: SubmitRequest = {
    name,
    graph: yield* refer(graph),
    order: typeof order === "object" ? yield* refer(order) : order,
    reuseOrder,
    mode,
    nodes,
    options: Object.fromEntries(Object.keys(JobOptions.fields).map((option) => [option, flat[option]])),
  }
  const copies = [graph, order].some((input) => typeof input === "object" && "daemonFile" in input)
  return yield* ask(nats, SUBJECTS.submit, request, Submission, copies ? SLOW_REQUEST_MS : 4 * REQUEST_MS)
})
