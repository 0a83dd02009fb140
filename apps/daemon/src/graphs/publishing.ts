import { quoted } from "@hublabel/core"
import * as Effect from "effect/Effect"
import * as Schema from "effect/Schema"
import { type DaemonError, type Outcome, refuse, unless } from "../daemon-error.ts"
import { ask, isAnswered, SLOW_REQUEST_MS } from "../protocol/ask.ts"
import type { GraphVersion, PublishedGraph } from "../protocol/graph.ts"
import { Nothing } from "../protocol/requests.ts"
import { daemonSubject, serverSubject } from "../protocol/subjects.ts"
import type { Site } from "../site.ts"
import { type Entry, isSame, revised, Version, versionsOf } from "./catalog.ts"
import type { Holdings } from "./holdings.ts"

const TURN_MS = 100
/** What a review may take beyond the drain. */
const REVIEW_MS = 5000

export const RestoreRequest = Schema.Struct({ name: Schema.String, version: Version })

/** The changes of which version a name stands for. Each returns once no other version answers, on any daemon. */
export interface Publishing {
  /** Makes a version in this store current. It fails with `conflict` when it comes too late. */
  readonly publish: (name: string, version: Version) => Outcome<void>
  /** Swaps the current and the previous version. */
  readonly rollBack: (name: string) => Outcome<PublishedGraph>
  /** The part of a rollback that falls to the daemon that holds the previous version. */
  readonly restore: (request: typeof RestoreRequest.Type) => Outcome<void>
  readonly remove: (name: string) => Outcome<void>
  readonly describe: (name: string) => Outcome<PublishedGraph | undefined>
}

const noSuchGraph = (name: string): Outcome<never> =>
  refuse("not_found", `There is no graph ${quoted(name)}. "hublabel graphs" lists them.`)

const withoutKey = ({ key: _, ...version }: Version): GraphVersion => version

export function makePublishing({ catalog, nats, store, settings }: Site, holdings: Holdings): Publishing {
  /** Asks the processes themselves and not their daemons, which may hang. One that is not connected answers nobody. */
  const silence = (versions: ReadonlyArray<Version | null>): Effect.Effect<void> =>
    Effect.forEach(
      versions.filter((version) => version !== null),
      (version) =>
        ask(nats, serverSubject(version, "review"), {}, Nothing, 1000 * settings.drainSeconds + REVIEW_MS).pipe(
          unless("unavailable"),
          Effect.catch(() => Effect.logWarning(`The process of version ${version.version} did not confirm its end.`)),
        ),
      { concurrency: "unbounded", discard: true },
    )

  const change = (name: string, edit: (entry: Entry) => Outcome<Entry>): Outcome<Entry> =>
    catalog.update(name, (entry) => (entry === undefined ? noSuchGraph(name) : edit(entry)))

  /** Announces the version, starts it beside the current one, promotes it, and drains the other. */
  const switchTo = Effect.fnUntraced(function* (
    name: string,
    version: Version,
    check: (entry: Entry) => Outcome<void>,
  ): Effect.fn.Return<void, DaemonError> {
    let displaced: Version | null = null
    const announce = Effect.fnUntraced(function* (entry: Entry): Effect.fn.Return<Entry, DaemonError> {
      if (isSame(entry.current, version)) return entry
      yield* check(entry)
      const { next } = entry
      // Daemons take turns, but nobody waits for a dead one.
      if (next && next.daemon !== store.daemon && (yield* isAnswered(nats, daemonSubject(next.daemon, "ping"))))
        return entry
      displaced = next
      return revised(entry, { next: version })
    })
    const promote = (entry: Entry): Outcome<Entry> => {
      if (!isSame(entry.next, version)) return Effect.succeed(entry)
      const fence = Math.max(entry.fence, version.version)
      return Effect.succeed(revised(entry, { current: version, previous: entry.current, next: null, fence }))
    }
    for (;;) {
      let entry = yield* change(name, announce)
      yield* holdings.remember(name, entry)
      if (isSame(entry.next, version)) {
        yield* holdings.servers.start(name, version)
        entry = yield* change(name, promote)
      }
      if (isSame(entry.current, version)) return yield* silence([entry.previous, displaced])
      yield* Effect.sleep(TURN_MS)
    }
  })

  const describe = Effect.fnUntraced(function* (
    name: string,
  ): Effect.fn.Return<PublishedGraph | undefined, DaemonError> {
    const { current, previous = null } = (yield* catalog.get(name)) ?? {}
    if (!current) return undefined
    const serving = yield* isAnswered(nats, serverSubject(current, "ping"))
    return { name, serving, current: withoutKey(current), previous: previous && withoutKey(previous) }
  })

  return {
    describe,
    publish: (name, version) =>
      holdings.changing(
        name,
        switchTo(name, version, ({ fence, current }) => {
          if (version.version > fence) return Effect.void
          const since = current === null ? "it was removed" : "a later version was published"
          return refuse("conflict", `Version ${version.version} of "${name}" came too late: ${since} in the meantime.`)
        }),
      ),
    restore: ({ name, version }) =>
      holdings.changing(
        name,
        switchTo(name, version, ({ previous }) =>
          isSame(previous, version) ? Effect.void : refuse("conflict", `"${name}" changed during the rollback.`),
        ),
      ),
    rollBack: Effect.fnUntraced(function* (name) {
      const { current, previous } = (yield* catalog.get(name)) ?? {}
      if (!current) return yield* noSuchGraph(name)
      if (!previous) return yield* refuse("conflict", `"${name}" has no previous version to roll back to.`)
      if (!(yield* isAnswered(nats, daemonSubject(previous.daemon, "ping")))) {
        const holder = `the daemon ${previous.daemon}, which does not answer`
        return yield* refuse("unavailable", `Version ${previous.version} of "${name}" is in the store of ${holder}.`)
      }
      yield* ask(nats, daemonSubject(previous.daemon, "restore"), { name, version: previous }, Nothing, SLOW_REQUEST_MS)
      return (yield* describe(name)) ?? (yield* noSuchGraph(name))
    }),
    remove: Effect.fnUntraced(function* (name) {
      let removed: Version[] = []
      yield* change(name, (entry) => {
        removed = versionsOf(entry)
        if (removed.length === 0 && entry.fence === entry.latest.version) return noSuchGraph(name)
        return Effect.succeed(
          revised(entry, { current: null, previous: null, next: null, fence: entry.latest.version }),
        )
      })
      yield* silence(removed)
      yield* holdings.sync(name)
    }),
  }
}
