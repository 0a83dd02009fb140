import type { BuildProgress } from "@hublabel/actors"
import { terminalText } from "@hublabel/core"
import type { DaemonClient, DaemonError, Job, PublishedGraph, Submission } from "@hublabel/daemon"
import * as Effect from "effect/Effect"
import { count, duration, note, type OutputError, print, printJson } from "./print.ts"
import { progressDisplay, type ShowProgress } from "./progress.ts"

function table(rows: ReadonlyArray<ReadonlyArray<string | number>>): string {
  const cells = rows.map((row) => row.map((cell) => terminalText(String(cell))))
  const widths = cells[0].map((_, column) => cells.reduce((width, row) => Math.max(width, row[column].length), 0))
  const line = (row: string[]): string => row.map((cell, column) => cell.padEnd(widths[column])).join("  ")
  return cells.map((row) => `${line(row).trimEnd()}\n`).join("")
}

const toSeconds = (time: string): string => time.replace(/\.\d+Z$/, "Z")

function detail({ progress, result, error }: Job): string {
  if (error !== null) return error.message
  if (progress !== null) return `${progress.phase} ${Math.floor(100 * progress.fraction)}%`
  if (result === null) return ""
  const update = result.baseVersion === undefined ? "" : `, as an update of version ${result.baseVersion}`
  return `${count(result.labels)} labels in ${duration(result.seconds)}${update}`
}

export const jobTable = (jobs: ReadonlyArray<Job>): string =>
  table([
    ["JOB", "NAME", "VERSION", "STATE", "SUBMITTED", "DETAIL"],
    ...jobs.map((job) => [job.id, job.name, job.version, job.state, toSeconds(job.submittedAt), detail(job)]),
  ])

export const graphTable = (graphs: ReadonlyArray<PublishedGraph>): string =>
  table([
    ["NAME", "VERSION", "PREVIOUS", "SERVING", "MODE", "NODES", "VERTICES", "LABELS", "BUILT"],
    ...graphs.map(({ name, serving, previous, current: { version, mode, nodes, vertices, labels, builtAt } }) => [
      name,
      version,
      previous?.version ?? "-",
      serving ? "yes" : "no",
      mode,
      nodes,
      count(vertices),
      count(labels),
      toSeconds(builtAt),
    ]),
  ])

/** Shows a job as a build is shown, with its state for a phase while it has no other. */
const showJob =
  (show: ShowProgress) =>
  ({ state, progress, finishedAt }: Job): Effect.Effect<void> => {
    if (finishedAt !== null || (state === "running" && progress === null)) return Effect.void
    const { phase = state, fraction = 0, labels = 0, supersteps = 0, secondsLeft } = progress ?? {}
    const shown = { phase: phase as BuildProgress["phase"], fraction, labels, supersteps }
    return show({ _tag: "Progress", ...shown, secondsLeft: secondsLeft ?? undefined })
  }

/** The summary of a job that succeeded. */
function describeSuccess({ name, version, mode, result }: Job): string[] {
  if (result === null) return []
  const { notes, built, labels, resumedLabels, seconds, digest, baseVersion, labelsBefore = 0 } = result
  const before = baseVersion === undefined ? "" : `, where version ${baseVersion} had ${count(labelsBefore)}`
  return [
    ...notes,
    ...(resumedLabels > 0 ? [`Resumed from a checkpoint of ${count(resumedLabels)} labels.`] : []),
    built
      ? `Made ${count(labels)} labels in ${duration(seconds)}${before}.`
      : "Took a stored index of the same graph and options.",
    `Version ${version} of "${name}" is served in ${mode} mode. Digest ${digest}.`,
  ].map(terminalText)
}

/** Prints a job that was just submitted, and with `wait` follows it to its end. */
export const reportSubmission = Effect.fnUntraced(function* (
  daemons: DaemonClient["Service"],
  submitted: Submission,
  { wait, json }: { readonly wait: boolean; readonly json: boolean },
): Effect.fn.Return<void, DaemonError | OutputError> {
  const { id, name, version, kind, duplicate } = submitted
  const what = `version ${version} of "${name}"`
  const input = kind === "update" ? "these changes" : "this graph"
  yield* note(duplicate ? `Job ${id} already has ${input} and these options, as ${what}.` : `Queued ${what}.`)
  if (!json) yield* print(`${id}\n`)
  if (!wait) return json ? yield* printJson(submitted) : undefined
  const done = yield* Effect.scoped(Effect.flatMap(progressDisplay, (show) => daemons.wait(id, showJob(show))))
  yield* note(...describeSuccess(done).slice(duplicate ? -1 : 0))
  if (json) yield* printJson({ ...done, duplicate })
})
