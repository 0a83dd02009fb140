import { type ActorError, type Address, natsEnvironment, spawnProcess, supervise } from "@hublabel/actors"
import type { ServerError, ServerRpcs } from "@hublabel/query"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Fiber from "effect/Fiber"
import * as Metric from "effect/Metric"
import * as Scope from "effect/Scope"
import type { Version } from "../jetstream/catalog.ts"
import { serverCrashes } from "../ops/metrics.ts"
import { CHILD_WAIT_MS, ChildNats, DaemonSettings } from "../settings.ts"
import { type ServerTask, versionsActor } from "./serve-version.ts"

/** How long a process may take to end after its drain. */
export const EXIT_MS = 5000
/** In labels and arcs. Such a version takes less memory than a process, and loads too fast to hold up the others. */
const SMALL_SIZE = 1 << 20
/**
 * What a shared process takes in over its whole life. Shared memory is freed only once every thread that saw it has
 * collected its garbage, so ending a process is the one sure way to give an old index back.
 */
const MOST_VERSIONS = 64
const MOST_SIZE = 16 * SMALL_SIZE
/** Loading gigabytes of labels holds the event loop for some seconds at a time. */
const LARGE_PATIENCE = 3

export interface ServingProcess {
  /** Waits for its first start. After a crash it comes back empty. */
  readonly actor: Effect.Effect<Address<ServerRpcs<ServerTask>>, ActorError | ServerError>
  readonly scope: Scope.Closeable
  /** The versions that belong here, also while they wait to be served again. */
  readonly jobs: Set<string>
  admitted: number
  size: number
  /** Where every other version goes after its last crash. */
  refuge?: ServingProcess | undefined
  parted: number
}

/** Which process serves which version. Small ones share, and a process ends with its last version. */
export interface Processes {
  readonly place: (version: Version) => ServingProcess
  /** After a crash: parts the versions of the process, so that one which keeps causing crashes soon does so alone. */
  readonly part: (version: Version, wasLoading: boolean) => void
  readonly release: (version: Version) => Effect.Effect<void>
}

const sizeOf = ({ labels, arcs }: Version): number => labels + arcs

export const makeProcesses = Effect.gen(function* () {
  const [{ drainSeconds, maxSilenceSeconds }, server] = yield* Effect.all([DaemonSettings, ChildNats])
  const all = yield* Scope.fork(yield* Effect.scope, "parallel")
  const fork = Effect.runForkWith(yield* Effect.context<never>())
  const homes = new Map<string, ServingProcess>()
  let shared: ServingProcess | undefined

  const spawn = (patience = 1): ServingProcess => {
    const scope = Scope.forkUnsafe(all)
    const limits = { graceMs: 1000 * drainSeconds + EXIT_MS, silenceMs: 1000 * maxSilenceSeconds * patience }
    const start = Effect.tap(spawnProcess(versionsActor, limits), (actor) =>
      Effect.tap(actor.Connect({ settings: natsEnvironment(server), waitMs: CHILD_WAIT_MS }), () =>
        Effect.sync(() => Object.assign(home, { refuge: undefined, parted: 0 })),
      ),
    )
    const onCrash = ({ message }: ActorError, pid: number | undefined): Effect.Effect<void> =>
      Effect.andThen(
        Metric.update(serverCrashes, 1),
        Effect.annotateLogs(Effect.logWarning(`A serving process crashed. ${message}`), { pid }),
      )
    const starting = Fiber.runIn(fork(Scope.provide(supervise(start, { onCrash }), scope)), scope)
    const home: ServingProcess = {
      actor: Fiber.join(starting),
      scope,
      jobs: new Set(),
      admitted: 0,
      size: 0,
      parted: 0,
    }
    return home
  }

  const admit = (version: Version, home: ServingProcess): ServingProcess => {
    homes.get(version.job)?.jobs.delete(version.job)
    homes.set(version.job, home)
    home.jobs.add(version.job)
    home.admitted++
    home.size += sizeOf(version)
    return home
  }
  const hasRoom = (home: ServingProcess | undefined): home is ServingProcess =>
    home !== undefined && home.jobs.size > 0 && home.admitted < MOST_VERSIONS && home.size < MOST_SIZE

  return {
    place: (version) => {
      const home = homes.get(version.job)
      if (home !== undefined) return home
      if (sizeOf(version) > SMALL_SIZE) return admit(version, spawn(LARGE_PATIENCE))
      if (!hasRoom(shared)) shared = spawn()
      return admit(version, shared)
    },
    part: (version, wasLoading) => {
      const home = homes.get(version.job)
      if (home === undefined) return
      if (home.jobs.size === 1) {
        // No new version joins a suspect.
        if (shared === home) shared = undefined
      } else if (wasLoading) admit(version, spawn())
      else if (home.parted++ % 2 === 0) {
        if (!hasRoom(home.refuge)) home.refuge = spawn()
        admit(version, home.refuge)
      }
    },
    release: ({ job }) =>
      Effect.suspend(() => {
        const home = homes.get(job)
        homes.delete(job)
        return home?.jobs.delete(job) && home.jobs.size === 0 ? Scope.close(home.scope, Exit.void) : Effect.void
      }),
  } satisfies Processes
})
