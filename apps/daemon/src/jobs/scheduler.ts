import { Nats, spawnFiber } from "@hublabel/actors"
import * as Context from "effect/Context"
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import * as Schedule from "effect/Schedule"
import type * as Scope from "effect/Scope"
import { type DaemonError, isOutage, type Outcome, refuse } from "../daemon-error.ts"
import { WorkQueue } from "../jetstream/queue.ts"
import { warnOnFailure } from "../ops/logging.ts"
import { isFinished, type Job } from "../protocol/job.ts"
import { answer, isAnswered } from "../protocol/json.ts"
import { patiently } from "../protocol/patience.ts"
import { Nothing } from "../protocol/requests.ts"
import { actorSubject } from "../protocol/subjects.ts"
import { DaemonSettings } from "../settings.ts"
import { Room } from "../store/room.ts"
import { Store } from "../store/store.ts"
import { decodeVersioned } from "../versioned.ts"
import { type JobAddress, jobActor } from "./job-actor.ts"
import { isOwnedBy, type JobServices } from "./job-life.ts"
import { Jobs } from "./jobs.ts"
import { changed, JobRecord, Ledger } from "./ledger.ts"

/** In case the daemon that cancelled a job, or took it over, could not say so. */
const REVIEW_MS = 2000
const PROBES = 5
const PAUSE_MS = 500
/** How soon an update that was declined is offered again, and as much later for each job ahead of it. */
const TURN_MS = 200

/** Runs jobs until the scope closes: first those that this daemon left unfinished, and then the queue's. */
export class Scheduler extends Context.Service<
  Scheduler,
  {
    /** No job runs before this has succeeded. */
    readonly start: Outcome<void>
    /** The jobs that this daemon runs now. */
    readonly running: Effect.Effect<Job[]>
  }
>()("hublabel/daemon/Scheduler") {
  static readonly layer = Layer.effect(Scheduler, Effect.gen(make))
}

function* make(): Effect.gen.Return<Scheduler["Service"], never, Nats | Room | WorkQueue | JobServices | Scope.Scope> {
  const [settings, store, room, nats] = yield* Effect.all([DaemonSettings, Store, Room, Nats])
  const [queue, ledger, jobs] = yield* Effect.all([WorkQueue, Ledger, Jobs])
  const actors = new Map<string, JobAddress>()
  const taken = new Set<string>()
  const started = yield* Deferred.make<void>()
  let leftOver: JobRecord[] = []

  const start = Effect.gen(function* () {
    leftOver = (yield* jobs.unfinished).filter((record) => isOwnedBy(store.daemon, record))
    leftOver.sort((a, b) => a.job.id.localeCompare(b.job.id))
    for (const id of yield* store.work.list)
      if (!leftOver.some(({ job }) => job.id === id)) yield* store.work.remove(id)
    yield* Deferred.succeed(started, undefined)
  })

  const run = Effect.fnUntraced(function* (
    record: JobRecord,
  ): Effect.fn.Return<void, never, JobServices | Scope.Scope> {
    const { id } = record.job
    const ended = yield* Deferred.make<void>()
    const gone = ({ message }: Error): Outcome<never> => refuse("unavailable", message)
    const actor = yield* spawnFiber(jobActor(record, Deferred.succeed(ended, undefined)))
    yield* Effect.acquireRelease(
      Effect.sync(() => actors.set(id, actor)),
      () => Effect.sync(() => actors.delete(id)),
    )
    yield* answer(nats, actorSubject(id, "status"), Nothing, () => Effect.catch(actor.Status(), gone))
    yield* answer(nats, actorSubject(id, "review"), Nothing, () => Effect.catch(Effect.as(actor.Review(), {}), gone))
    yield* Effect.forkScoped(Effect.forever(Effect.delay(actor.Review(), REVIEW_MS)))
    yield* Deferred.await(ended)
  }, Effect.scoped)

  /** Asks for a third of the lease, so that a restart or a reconnection does not cost a daemon its job. */
  const isAttended = ({ id }: Job): Effect.Effect<boolean> =>
    Effect.repeat(isAnswered(nats, actorSubject(id, "status")), {
      until: (answered) => answered,
      schedule: Schedule.spaced((1000 * settings.leaseSeconds) / 3 / PROBES),
      times: PROBES,
    })

  /** Of several daemons that are offered a job, the one whose write comes first runs it. */
  const claim = Effect.fnUntraced(function* (offered: JobRecord): Effect.fn.Return<JobRecord | undefined, DaemonError> {
    let won = false
    const record = yield* ledger.update(
      offered.job.id,
      Effect.fnUntraced(function* (stored = offered): Effect.fn.Return<JobRecord> {
        const { job } = stored
        won = !isFinished(job) && (job.state === "queued" || job.daemon === store.daemon || !(yield* isAttended(job)))
        if (!won) return stored
        const startedAt = job.startedAt ?? new Date().toISOString()
        return changed(stored, {
          state: job.state === "queued" ? "running" : job.state,
          daemon: store.daemon,
          startedAt,
        })
      }),
    )
    if (isFinished(record.job)) yield* jobs.clear(record)
    return won ? record : undefined
  })

  const consider = (offered: JobRecord): Outcome<void, JobServices> => {
    const { id, name, version } = offered.job
    if (taken.has(id)) return Effect.void
    taken.add(id)
    return patiently(claim(offered)).pipe(
      Effect.flatMap((record) => (record === undefined ? Effect.void : run(record))),
      Effect.ensuring(Effect.sync(() => taken.delete(id))),
      Effect.annotateLogs({ job: id, graph: name, version }),
    )
  }

  /**
   * An update follows every earlier job of its name, on the daemon that then has the current version. It waits in the
   * queue, where it holds no slot that those may need. Zero when it is for this daemon now.
   */
  const waitMs = Effect.fnUntraced(function* ({ id, name, version, kind }: Job): Effect.fn.Return<number, DaemonError> {
    if (kind !== "update") return 0
    const { current, pending } = yield* jobs.outlook(name)
    const ahead = pending.filter((job) => job.version < version).length
    // Any daemon can end one that has nothing left to change.
    if (ahead === 0 && (current === null || current.version >= version || current.daemon === store.daemon)) return 0
    const isRunning = pending.some((job) => job.id === id && job.state !== "queued")
    return isRunning ? 1000 * settings.leaseSeconds : TURN_MS * (1 + ahead)
  })

  const takeOne = Effect.gen(function* () {
    const own = leftOver.shift()
    if (own !== undefined) return yield* consider(own)
    yield* room.awaitHere
    const offer = yield* queue.next
    // The disk may have filled during the wait. The offer then comes again, after the lease.
    if (offer === undefined || !(yield* room.here)) return
    const offered = yield* decodeVersioned(JobRecord, "A job in the queue", offer.body)
    const delayMs = yield* waitMs(offered.job)
    yield* delayMs > 0 ? offer.decline(delayMs) : consider(offered)
  }).pipe(
    Effect.tapError(() => Effect.sleep(PAUSE_MS)),
    // Others report an outage, and this would twice a second.
    Effect.catchIf(isOutage, () => Effect.void),
    warnOnFailure,
  )
  for (let slot = 0; slot < settings.maxBuilds; slot++)
    yield* Effect.forkScoped(Effect.andThen(Deferred.await(started), Effect.forever(takeOne)))

  return {
    start,
    running: Effect.suspend(() =>
      Effect.map(
        Effect.forEach([...actors.values()], (actor) => Effect.option(actor.Status())),
        (found) => found.flatMap(Option.toArray),
      ),
    ),
  }
}
