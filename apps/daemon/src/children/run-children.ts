import { fileURLToPath } from "node:url"
import { launchNodes, type NatsOptions, natsEnvironment } from "@hublabel/actors"
import * as Effect from "effect/Effect"
import type { JobFailure } from "../protocol/job.ts"
import type { Failed } from "./child-main.ts"

export interface Children<Task, Event> {
  /** A file that calls `childMain`. */
  readonly entry: URL
  /** One process for each. */
  readonly tasks: ReadonlyArray<Task>
  readonly server: NatsOptions
  readonly onEvent: (event: Event) => void
  readonly onSpawn: (pid: number) => void
  readonly graceMs?: number
}

/** Runs child processes, which cannot outlive the daemon, until all have succeeded. The first failure ends the rest. */
export function runChildren<Task, Event extends { readonly _tag: string }>({
  entry,
  tasks,
  server,
  onEvent,
  onSpawn,
  graceMs,
}: Children<Task, Event>): Effect.Effect<void, JobFailure> {
  return Effect.suspend(() => {
    const failures: JobFailure[] = []
    let lastError = ""
    const hear = (stream: "stdout" | "stderr", line: string): void => {
      const event = stream === "stdout" ? parse<Event | Failed>(line) : undefined
      if (event?._tag === "Failed") failures.push((event as Failed).failure)
      else if (event !== undefined) onEvent(event as Event)
      else if (line.includes("out of memory")) failures.push({ code: "memory", message: `${line.trim()}.` })
      else if (/error/i.test(line)) lastError = ` It said: ${line.trim().slice(0, 500)}`
    }
    return launchNodes({
      nodes: tasks.length,
      command: (rank) => [process.execPath, fileURLToPath(entry), JSON.stringify(tasks[rank])],
      env: natsEnvironment(server),
      onLine: (_rank, stream, line) => hear(stream, line),
      onSpawn: (_rank, pid) => onSpawn(pid),
      graceMs,
    }).pipe(
      // One node's failure makes the others crash, so the most telling one is picked. A killed one told nothing.
      Effect.mapError(
        ({ exitCode, message }) =>
          failures.find(({ code }) => code !== "crashed") ??
          (exitCode > 128 ? undefined : failures.at(0)) ?? { code: "crashed", message: message + lastError },
      ),
    )
  })
}

/** Undefined for a line that a kill cut short. */
function parse<A>(line: string): A | undefined {
  try {
    return JSON.parse(line) ?? undefined
  } catch {
    return undefined
  }
}
