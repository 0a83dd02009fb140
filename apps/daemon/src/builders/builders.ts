import { mkdir } from "node:fs/promises"
import { ActorError, detachedContext, natsEnvironment, spawnProcess, VITALS } from "@hublabel/actors"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import type { JobFailure, JobProgress, JobResult } from "../protocol/job.ts"
import type { JobOptions } from "../protocol/requests.ts"
import { ChildNats, DaemonSettings } from "../settings.ts"
import { onDisk } from "../store/on-disk.ts"
import { builderActor } from "./builder-actor.ts"
import { guardMemory } from "./memory-guard.ts"
import type { BuildTask, StagedInputs } from "./task.ts"

/** How long a node that lost a peer waits for that one to say why. */
const CAUSE_MS = 1000

/** One attempt at a job's index. */
export interface Attempt {
  readonly job: string
  readonly nodes: number
  /** The directory that becomes the version. */
  readonly output: string
  /** Its threads and memory are lowered to the daemon's limits. */
  readonly options: JobOptions
  readonly onProgress: (progress: JobProgress) => void
}

/** Makes indexes in child processes, so that no build can harm the daemon or keep its memory. */
export class Builders extends Context.Service<
  Builders,
  {
    readonly label: (attempt: Attempt, inputs: StagedInputs) => Effect.Effect<JobResult, JobFailure>
    /** Takes the files in the directory of a version that was built from the same inputs, if they are sound. */
    readonly adopt: (attempt: Attempt, twin: string) => Effect.Effect<JobResult, JobFailure>
  }
>()("hublabel/daemon/Builders") {
  static readonly layer = Layer.effect(Builders, Effect.gen(make))
}

function* make(): Effect.gen.Return<Builders["Service"], never, DaemonSettings | ChildNats> {
  const settings = yield* DaemonSettings
  const server = natsEnvironment(yield* ChildNats)
  const { nice, maxBytes } = settings
  const limitsOf = ({ options, nodes }: Attempt): { maxMemory: number; threads: number } => ({
    maxMemory: Math.floor(Math.min(options.maxMemory ?? Infinity, settings.maxMemory / nodes)),
    threads: Math.min(options.threads ?? Infinity, Math.max(1, Math.floor(settings.threads / nodes))),
  })

  const run = Effect.fnUntraced(function* (
    attempt: Attempt,
    tasks: ReadonlyArray<BuildTask>,
  ): Effect.fn.Return<JobResult, JobFailure> {
    yield* Effect.mapError(
      onDisk(attempt.output, () => mkdir(attempt.output, { recursive: true })),
      ({ message }): JobFailure => ({ code: "storage", message }),
    )
    // A span for each piece of news would crowd out the build's own.
    const detached = yield* detachedContext
    const runNode = Effect.fnUntraced(
      function* (task: BuildTask, node: number) {
        const builder = yield* spawnProcess(builderActor, { who: tasks.length > 1 ? `Node ${node}` : "The build" })
        const { pid } = builder[VITALS]
        yield* Effect.annotateLogs(Effect.logInfo("Build process started"), { pid })
        const follow = builder.Progress().pipe(
          Effect.map((news) => news.map(attempt.onProgress)),
          Effect.repeat({ while: (news) => news.length > 0 }),
          Effect.setContext(detached),
        )
        const built = Effect.zipWith(follow, builder.Build({ task }), (_, result) => result, { concurrent: true })
        return yield* Effect.raceFirst(built, guardMemory(pid, limitsOf(attempt).maxMemory))
      },
      Effect.scoped,
      Effect.catch((error): Effect.Effect<never, JobFailure> => {
        if (error instanceof ActorError)
          return Effect.fail({ code: error.reason === "memory" ? "memory" : "crashed", message: error.message })
        return Effect.delay(Effect.fail(error), error.code === "crashed" && tasks.length > 1 ? CAUSE_MS : 0)
      }),
    )
    // The first failure ends the rest. The job starts them again, as it counts its attempts across daemons.
    return (yield* Effect.forEach(tasks, runNode, { concurrency: "unbounded" }))[0]
  })

  return {
    adopt: (attempt, twin) =>
      run(attempt, [{ _tag: "Adopt", twin, nodes: attempt.nodes, output: attempt.output, nice }]),
    label: (attempt, inputs) => {
      const { job, nodes, output } = attempt
      const options = { ...attempt.options, ...limitsOf(attempt), maxBytes }
      const task = { _tag: "Label", job, nodes, server, options, output, nice, inputs } as const
      return run(
        attempt,
        Array.from({ length: nodes }, (_, node) => ({ ...task, node })),
      )
    },
  }
}
