import { Nats, type NatsError } from "@hublabel/actors"
import type { IndexError } from "@hublabel/core"
import { type QueryError, type ServeOptions, serveIndex } from "@hublabel/query"
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Schedule from "effect/Schedule"
import type * as Scope from "effect/Scope"
import { connectAsDaemon, tell } from "../children/child-main.ts"
import { type DaemonError, refuse } from "../daemon-error.ts"
import { type QueryCount, QueryCounter } from "../ops/query-counter.ts"
import { answer } from "../protocol/answer.ts"
import { Nothing } from "../protocol/requests.ts"
import { serverSubject } from "../protocol/subjects.ts"
import { openJetStream } from "../shared/jetstream.ts"
import { mayAnswer, openCatalog, type Version } from "./catalog.ts"

export interface ServerTask extends Pick<ServeOptions, "path" | "name" | "threads" | "limits" | "drainMs"> {
  readonly version: Version
}

export type ServerEvent = { readonly _tag: "Ready" } | { readonly _tag: "Queries"; readonly counts: QueryCount[] }

/** In case the daemon that replaced this version died before it could say so. */
const REVIEW_MS = 2000
const REPORT_MS = 500

/** What a serving child process does: it serves one version for as long as the catalog lets it. */
export const serveVersion = Effect.fnUntraced(function* ({
  version,
  ...options
}: ServerTask): Effect.fn.Return<void, NatsError | DaemonError | IndexError | QueryError, Scope.Scope> {
  const nats = yield* connectAsDaemon
  const counter = new QueryCounter()
  const report = (): void => {
    const counts = counter.take()
    if (counts.length > 0) tell<ServerEvent>({ _tag: "Queries", counts })
  }
  yield* Effect.addFinalizer(() => Effect.sync(report))
  yield* Effect.forkScoped(Effect.repeat(Effect.sync(report), Schedule.spaced(REPORT_MS)))
  void exitOnDisconnect(nats)

  const catalog = openCatalog(yield* openJetStream(nats))
  const isWanted = Effect.map(catalog.get(options.name), (entry) => mayAnswer(entry, version))
  let ready = false
  const serve = Effect.gen(function* () {
    if (!(yield* isWanted)) return
    const { mode, nodes } = version
    yield* serveIndex({ ...options, mode, nodes, onRequest: (event) => counter.count(event) })
    ready = true
    tell<ServerEvent>({ _tag: "Ready" })
    // Without JetStream nothing can replace this version, so it goes on.
    while (yield* Effect.orElseSucceed(Effect.delay(isWanted, REVIEW_MS), () => true));
  })

  // The subscriptions reach the server before the first look at the catalog, so no change can fall between them.
  let serving: Fiber.Fiber<void, Effect.Error<typeof serve>>
  let reviews = 0
  yield* answer(nats, serverSubject(version, "ping"), Nothing, () =>
    ready ? Effect.succeed({}) : refuse("unavailable", "The index is loading."),
  )
  yield* answer(nats, serverSubject(version, "review"), Nothing, () =>
    Effect.acquireUseRelease(
      Effect.sync(() => reviews++),
      () => Effect.flatMap(isWanted, (wanted) => (wanted ? Effect.void : Fiber.interrupt(serving))),
      () => Effect.sync(() => reviews--),
    ).pipe(Effect.as({})),
  )
  serving = yield* Effect.forkScoped(Effect.provideService(Effect.scoped(serve), Nats, nats))
  const exit = yield* Fiber.await(serving)
  // A review's reply says that the drain is over, and must get out before the process ends.
  while (reviews > 0) yield* Effect.sleep(1)
  yield* Effect.catchCause(exit, (cause) => (Cause.hasInterruptsOnly(cause) ? Effect.void : exit))
})

/**
 * The client subscribes again as soon as it reconnects, and would answer before it could learn that this version was
 * replaced in the meantime. So the process ends instead, and its daemon starts another once it has read the catalog.
 */
async function exitOnDisconnect({ connection, client }: Nats["Service"]): Promise<void> {
  for await (const { type } of connection.status()) if (type === client.Events.Disconnect) process.exit(0)
}
