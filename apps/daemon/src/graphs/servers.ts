import { threadEntry } from "@hublabel/actors"
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import type * as Scope from "effect/Scope"
import { runChildren } from "../children/run-children.ts"
import { DaemonError, type Outcome } from "../daemon-error.ts"
import type { Site } from "../site.ts"
import { indexPath } from "../store/index-path.ts"
import type { Version } from "./catalog.ts"
import type { ServerEvent, ServerTask } from "./serve-version.ts"

const ENTRY = threadEntry("server", import.meta.url)
/** How long a process may take to end after its drain. */
const EXIT_MS = 5000

/**
 * The child processes that serve this daemon's versions, one each. Shared memory is freed only once every thread that
 * saw it has collected its garbage, so ending a process is the one sure way to give an old index back.
 */
export interface Servers {
  /** Returns once the version answers. */
  readonly start: (name: string, version: Version) => Outcome<void>
  /** Returns once it has drained and its process is gone. */
  readonly stop: (version: Version) => Effect.Effect<void>
  readonly isServing: (version: Version) => boolean
}

interface Server {
  readonly fiber: Fiber.Fiber<unknown>
  readonly isReady: () => boolean
}

/** `onEnd` hears of a process that was serving and ended by itself: it was replaced, cut off from NATS, or crashed. */
export const makeServers = Effect.fnUntraced(function* (
  { settings, store, server, metrics }: Site,
  onEnd: (name: string) => Effect.Effect<unknown>,
): Effect.fn.Return<Servers, never, Scope.Scope> {
  const running = new Map<string, Server>()
  const context = yield* Effect.context<never>()
  yield* Effect.addFinalizer(() => Fiber.interruptAll([...running.values()].map(({ fiber }) => fiber)))

  const stop = ({ job }: Version): Effect.Effect<void> =>
    Effect.suspend(() => {
      const fiber = running.get(job)?.fiber
      return fiber === undefined ? Effect.void : Fiber.interrupt(fiber)
    })

  const start = Effect.fnUntraced(function* (name: string, version: Version): Effect.fn.Return<void, DaemonError> {
    yield* stop(version)
    const started = yield* Deferred.make<void, DaemonError>()
    const { threads, queryLimits: limits } = settings
    const drainMs = 1000 * settings.drainSeconds
    const path = indexPath(store.versions.path(version.job), version.nodes)
    const about = { graph: name, version: version.version, pid: 0 }
    let ready = false

    const ended = (reason: "storage" | "unavailable", cause: string): Effect.Effect<unknown> => {
      const message = `Version ${version.version} of "${name}" cannot be served. ${cause}`
      return ready ? onEnd(name) : Deferred.fail(started, new DaemonError({ reason, message }))
    }
    const life = runChildren<ServerTask, ServerEvent>({
      entry: ENTRY,
      tasks: [{ path, name, version, threads, limits, drainMs }],
      server,
      graceMs: drainMs + EXIT_MS,
      onSpawn: (pid) => {
        about.pid = pid
      },
      onEvent: (event) => {
        if (event._tag === "Queries") return metrics.countQueries(name, event.counts)
        ready = true
        Deferred.doneUnsafe(started, Effect.void)
      },
    }).pipe(
      Effect.ensuring(Effect.sync(() => running.delete(version.job))),
      Effect.matchEffect({
        onSuccess: () => ended("unavailable", "It was withdrawn, or cut off from NATS, while it started."),
        onFailure: Effect.fnUntraced(function* ({ code, message }) {
          metrics.serverCrashes.add({})
          if (ready) yield* Effect.annotateLogs(Effect.logWarning(`A serving process crashed. ${message}`), about)
          yield* ended(code === "crashed" ? "unavailable" : "storage", message)
        }),
      }),
    )
    running.set(version.job, { fiber: Effect.runForkWith(context)(life), isReady: () => ready })
    yield* Effect.onInterrupt(Deferred.await(started), () => stop(version))
    yield* Effect.annotateLogs(Effect.logInfo("Serving"), about)
  })

  return { start, stop, isServing: ({ job }) => running.get(job)?.isReady() ?? false }
})
