import { Intake, type Nats } from "@hublabel/actors"
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as FiberHandle from "effect/FiberHandle"
import * as Latch from "effect/Latch"
import * as Schedule from "effect/Schedule"
import type * as Scope from "effect/Scope"
import { mayAnswer, openCatalog, type Version } from "../jetstream/catalog.ts"
import { openJetStream } from "../jetstream/jetstream.ts"
import { isAnswered } from "../protocol/json.ts"
import { infoSubject } from "../protocol/subjects.ts"

/** In case the daemon that replaced a version died before it could say so. */
const REVIEW_MS = 2000
/** How long queries wait for the catalog before the version goes on without it. */
const GLANCE_MS = 1000
const RETRY_MS = 250

/** A version's right to answer. Only the catalog ends it, so it lasts through any outage of JetStream. */
export interface Tenure {
  /** Paused from a disconnection until the right is clear again. */
  readonly intake: Intake
  readonly unpaused: Effect.Effect<void>
  /** Asks the catalog for as long as that takes, and never returns if it objects. */
  readonly confirmed: Effect.Effect<void>
  /** Gives the catalog a moment to object, and never returns if it does. */
  readonly glance: Effect.Effect<void>
  /** Returns once the version was replaced or removed. */
  readonly ended: Effect.Effect<void>
}

type TenureOf = (name: string, version: Version) => Effect.Effect<Tenure, never, Scope.Scope>

/** For all the versions of a process. While the catalog stays as it is, one request a round stands for them all. */
export const watchTenures = Effect.fnUntraced(function* (
  nats: Nats["Service"],
): Effect.fn.Return<TenureOf, never, Scope.Scope> {
  const catalog = openCatalog(yield* openJetStream(nats))
  const held = new Set<{ readonly review: () => void; readonly pause: () => void; readonly comeBack: () => void }>()
  let reviewedAt: string | undefined
  const reviewAll = Effect.map(catalog.stamp, (stamp) => {
    if (stamp !== reviewedAt) for (const { review } of held) review()
    reviewedAt = stamp
  })
  yield* Effect.forkScoped(Effect.forever(Effect.delay(Effect.ignore(reviewAll), REVIEW_MS)))

  const { Disconnect, Reconnect } = nats.client.Events
  let connected = true
  void (async () => {
    for await (const { type } of nats.connection.status()) {
      if (type !== Disconnect && type !== Reconnect) continue
      connected = type === Reconnect
      // At once, as the client would subscribe again the moment that it reconnects.
      for (const { comeBack, pause } of held) (connected ? comeBack : pause)()
    }
  })()

  return Effect.fnUntraced(function* (name, version) {
    const ended = yield* Deferred.make<void>()
    const unpaused = yield* Latch.make(true)
    const intake = new Intake()
    const ask = catalog.get(name).pipe(
      // A removed name keeps its entry. Without one, JetStream has lost its data, which the daemon will restore.
      Effect.map((entry) => entry === undefined || mayAnswer(entry, version)),
      Effect.tap((holds) => (holds ? Effect.void : Deferred.succeed(ended, undefined))),
      Effect.retry(Schedule.spaced(RETRY_MS)),
      Effect.orDie,
    )
    const holds = Effect.raceFirst(ask, Effect.as(Deferred.await(ended), false))
    const confirmed = Effect.flatMap(holds, (yes) => (yes ? Effect.void : Effect.never))

    // The version may have been replaced while it was cut off. Without the catalog, the sign is that another answers.
    const unrivalled = Effect.flatMap(isAnswered(nats, infoSubject(name)), (rival) =>
      rival ? Effect.never : Effect.void,
    )
    const comeBack = Effect.raceFirst(confirmed, Effect.delay(unrivalled, GLANCE_MS)).pipe(
      Effect.andThen(Effect.sync(() => intake.set(true))),
      Effect.andThen(unpaused.open),
    )
    const [inReview, inTransit] = [yield* FiberHandle.makeRuntime<never>(), yield* FiberHandle.makeRuntime<never>()]
    const holder = {
      review: () => inReview(holds),
      comeBack: () => inTransit(comeBack),
      pause: () => {
        intake.set(false)
        inTransit(unpaused.close)
      },
    }
    yield* Effect.addFinalizer(() => Effect.sync(() => held.delete(holder)))
    held.add(holder)
    if (!connected) holder.pause()
    // Its glance may see nothing.
    reviewedAt = undefined

    return {
      intake,
      unpaused: unpaused.await,
      confirmed,
      glance: Effect.flatMap(Effect.timeoutOption(holds, GLANCE_MS), (verdict) =>
        verdict._tag === "Some" && !verdict.value ? Effect.never : Effect.void,
      ),
      ended: Deferred.await(ended),
    }
  })
})
