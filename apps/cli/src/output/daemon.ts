import type { BuildProgress } from "@hublabel/actors"
import { terminalText } from "@hublabel/core"
import type { Job, PublishedGraph } from "@hublabel/daemon"
import * as Effect from "effect/Effect"
import { count, duration } from "./print.ts"
import type { ShowProgress } from "./progress.ts"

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
  return result === null ? "" : `${count(result.labels)} labels in ${duration(result.seconds)}`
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
export const showJob =
  (show: ShowProgress) =>
  ({ state, progress, finishedAt }: Job): Effect.Effect<void> => {
    if (finishedAt !== null || (state === "running" && progress === null)) return Effect.void
    const { phase = state, fraction = 0, labels = 0, supersteps = 0, secondsLeft } = progress ?? {}
    const shown = { phase: phase as BuildProgress["phase"], fraction, labels, supersteps }
    return show({ _tag: "Progress", ...shown, secondsLeft: secondsLeft ?? undefined })
  }

/** The summary of a job that succeeded. */
export function describeSuccess({ name, version, mode, result }: Job): string[] {
  if (result === null) return []
  const { notes, built, labels, resumedLabels, seconds, digest } = result
  return [
    ...notes,
    ...(resumedLabels > 0 ? [`Resumed from a checkpoint of ${count(resumedLabels)} labels.`] : []),
    built
      ? `Made ${count(labels)} labels in ${duration(seconds)}.`
      : "Took a stored index of the same graph and options.",
    `Version ${version} of "${name}" is served in ${mode} mode. Digest ${digest}.`,
  ].map(terminalText)
}
