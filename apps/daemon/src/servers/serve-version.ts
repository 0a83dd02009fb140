import { CurrentIntake, entryFile, Nats } from "@hublabel/actors"
import { hostingActor, type Opener, type ServeFailure, type ServeOptions, serve } from "@hublabel/query"
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import type * as Scope from "effect/Scope"
import { refuse } from "../daemon-error.ts"
import type { Version } from "../jetstream/catalog.ts"
import { answer } from "../protocol/json.ts"
import { Nothing } from "../protocol/requests.ts"
import { serverSubject } from "../protocol/subjects.ts"
import { watchTenures } from "./tenure.ts"

export interface ServerTask extends Pick<ServeOptions, "path" | "name" | "threads" | "limits" | "drainMs"> {
  readonly version: Version
}

const REPLY_MS = 1000

const opener: Effect.Effect<Opener<ServerTask>, never, Nats | Scope.Scope> = Effect.gen(function* () {
  const nats = yield* Nats
  const tenureOf = yield* watchTenures(nats)
  // No version can be served on a connection that has closed for good, and the next process makes a new one.
  const closed = Effect.promise(() => nats.connection.closed())
  yield* Effect.forkScoped(Effect.map(closed, () => process.exit(1)))

  return Effect.fnUntraced(function* ({ version, ...options }) {
    const tenure = yield* tenureOf(options.name, version)
    const ready = yield* Deferred.make<void>()
    const life = Effect.gen(function* () {
      yield* tenure.glance
      yield* serve({ ...options, mode: version.mode, nodes: version.nodes })
      yield* tenure.unpaused
      yield* Deferred.succeed(ready, undefined)
      return yield* Effect.never
    }).pipe(Effect.scoped, Effect.provideService(CurrentIntake, tenure.intake))

    // The subscriptions reach the server before the first look at the catalog, so no change can fall between them.
    let serving: Fiber.Fiber<void, ServeFailure>
    yield* answer(nats, serverSubject(version, "ping"), Nothing, () =>
      Deferred.isDoneUnsafe(ready) ? Effect.succeed({}) : refuse("unavailable", "The index is loading."),
    )
    const reviews = yield* answer(nats, serverSubject(version, "review"), Nothing, () => {
      const drained = Effect.suspend(() => Fiber.await(serving))
      return Effect.as(Effect.raceFirst(tenure.confirmed, drained), {})
    })
    // A review's reply says that the drain is over, and must get out.
    yield* Effect.addFinalizer(() => reviews.drain(performance.now() + REPLY_MS))
    serving = yield* Effect.forkScoped(Effect.raceFirst(life, tenure.ended))
    const ended = Fiber.join(serving)
    return yield* Effect.raceFirst(Effect.as(Deferred.await(ready), ended), Effect.as(ended, undefined))
  })
})

/** Serves each of its versions for as long as the catalog lets it. */
export const versionsActor = hostingActor(entryFile("versions.process", import.meta.url), opener)
