import * as Effect from "effect/Effect"
import * as Queue from "effect/Queue"
import * as Schema from "effect/Schema"
import type * as Scope from "effect/Scope"
import * as Semaphore from "effect/Semaphore"
import { type DaemonError, isOutage, type Outcome } from "../daemon-error.ts"
import { warnOnFailure } from "../ops/logging.ts"
import type { Site } from "../site.ts"
import { Entry, isAhead, mayAnswer, revised, type Version, versionsOf } from "./catalog.ts"
import { makeServers, type Servers } from "./servers.ts"

const COPY_FILE = "graphs.json"
const Copy = Schema.Struct({ graphs: Schema.Array(Schema.Struct({ name: Schema.String, entry: Entry })) })

/** How long a version that cannot be loaded is left alone. */
const REST_MS = 30_000

/** The versions in this daemon's store, kept in line with the catalog. */
export interface Holdings {
  readonly servers: Servers
  /** The store's copy of the entries that name one of its versions. */
  readonly entries: ReadonlyMap<string, Entry>
  /** Runs `work` while nothing else in this daemon touches the name, and then does as `sync`. */
  readonly changing: <A>(name: string, work: Outcome<A>) => Outcome<A>
  /** Serves what the catalog says is current, stops the rest, and removes the files that it no longer names. */
  readonly sync: (name: string) => Effect.Effect<void>
  readonly syncAll: Effect.Effect<void>
  /** Notes an entry that this daemon has just written. */
  readonly remember: (name: string, entry: Entry | undefined) => Effect.Effect<void>
  /** The names whose current version is here and does not answer. */
  readonly unserved: () => string[]
}

export const openHoldings = Effect.fnUntraced(function* (
  site: Site,
): Effect.fn.Return<Holdings, DaemonError, Scope.Scope> {
  const { store, catalog, metrics } = site
  const isMine = (version: Version | null | undefined): version is Version => version?.daemon === store.daemon
  const copy = yield* store.read(COPY_FILE, Copy)
  const entries = new Map(copy?.graphs.map(({ name, entry }) => [name, entry]))
  const ended = yield* Queue.unbounded<string>()
  const servers = yield* makeServers(site, (name) => Queue.offer(ended, name))
  const restingUntil = new Map<string, number>()
  const locks = new Map<string, { readonly semaphore: Semaphore.Semaphore; users: number }>()
  const saving = yield* Semaphore.make(1)
  let unsaved = false

  const locked = <A, E>(name: string, work: Effect.Effect<A, E>): Effect.Effect<A, E> =>
    Effect.acquireUseRelease(
      Effect.sync(() => {
        const lock = locks.get(name) ?? { semaphore: Semaphore.makeUnsafe(1), users: 0 }
        locks.set(name, lock)
        lock.users++
        return lock
      }),
      ({ semaphore }) => semaphore.withPermit(work),
      (lock) => Effect.sync(() => --lock.users === 0 && locks.delete(name)),
    )

  // A copy that cannot be written is no reason to stop: removing files may be just what the disk needs.
  const save = Effect.suspend(() => {
    if (!unsaved) return Effect.void
    unsaved = false
    const graphs = Array.from(entries, ([name, entry]) => ({ name, entry }))
    return Effect.onError(store.write(COPY_FILE, { graphs }), () =>
      Effect.sync(() => {
        unsaved = true
      }),
    )
  }).pipe(saving.withPermit, warnOnFailure)

  const remember: Holdings["remember"] = Effect.fnUntraced(function* (name, entry) {
    const before = entries.get(name)
    for (const version of versionsOf(before).filter(isMine)) {
      if (mayAnswer(entry, version)) continue
      yield* servers.stop(version)
      restingUntil.delete(version.job)
    }
    if (entry !== undefined && versionsOf(entry).some(isMine)) entries.set(name, entry)
    else if (entries.delete(name)) metrics.forgetGraph(name)
    unsaved ||= JSON.stringify(before) !== JSON.stringify(entries.get(name))
    yield* save
  })

  /** A version is named by its entry before its job's directory goes, so this sequence of looks cannot miss both. */
  const removeUnnamed = Effect.gen(function* () {
    for (const job of yield* store.versions.list) {
      if (store.work.has(job) || [...entries.values()].flatMap(versionsOf).some((kept) => kept.job === job)) continue
      yield* store.versions.remove(job)
    }
  })

  /** JetStream loses its last writes in a power cut, and all when it is replaced. The store then puts them back. */
  const reconcile = (name: string): Outcome<void> =>
    catalog
      .update(name, (stored) => {
        const known = entries.get(name)
        const entry = known !== undefined && isAhead(known, stored) ? known : stored
        // The name is locked here, so a start that this daemon announced is one that it never finished.
        return Effect.succeed(entry !== undefined && isMine(entry.next) ? revised(entry, { next: null }) : entry)
      })
      .pipe(Effect.flatMap((entry) => remember(name, entry)))

  const serveCurrent = (name: string): Outcome<void> =>
    Effect.suspend(() => {
      const current = entries.get(name)?.current
      if (!isMine(current) || servers.isServing(current)) return Effect.void
      if (performance.now() < (restingUntil.get(current.job) ?? 0)) return Effect.void
      return Effect.tapError(servers.start(name, current), (error) =>
        Effect.sync(() => isOutage(error) || restingUntil.set(current.job, performance.now() + REST_MS)),
      )
    })

  const align = (name: string): Effect.Effect<void> =>
    reconcile(name).pipe(
      // After an outage, the first try fails at the very moment that NATS is back.
      Effect.retry({ while: isOutage, times: 1 }),
      Effect.andThen(removeUnnamed),
      Effect.andThen(serveCurrent(name)),
      warnOnFailure,
      Effect.annotateLogs({ graph: name }),
    )
  const sync = (name: string): Effect.Effect<void> => locked(name, align(name))

  // Nothing is removed before every entry has been read, since the store's copy may lack some.
  for (const name of new Set([...entries.keys(), ...(yield* catalog.keys)])) yield* reconcile(name)
  const scope = yield* Effect.scope
  yield* Effect.forkScoped(
    Effect.forever(Effect.flatMap(Queue.take(ended), (name) => Effect.forkIn(sync(name), scope))),
  )

  return {
    servers,
    entries,
    remember,
    sync,
    changing: (name, work) =>
      locked(
        name,
        Effect.flatMap(Effect.exit(work), (exit) => Effect.andThen(align(name), exit)),
      ),
    syncAll: Effect.suspend(() => {
      // A name that is being changed gets its turn at the end of that.
      const idle = [...entries.keys()].filter((name) => !locks.has(name))
      return Effect.andThen(Effect.forEach(idle, sync, { concurrency: 4, discard: true }), warnOnFailure(removeUnnamed))
    }),
    unserved: () =>
      [...entries].filter(([, { current }]) => isMine(current) && !servers.isServing(current)).map(([name]) => name),
  }
})
