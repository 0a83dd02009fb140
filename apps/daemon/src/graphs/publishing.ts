import { Nats } from "@hublabel/actors"
import { quoted } from "@hublabel/core"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Schema from "effect/Schema"
import { type DaemonError, type Outcome, refuse } from "../daemon-error.ts"
import { Catalog, type Entry, isSame, revised, Version, versionsOf } from "../jetstream/catalog.ts"
import type { GraphVersion, PublishedGraph } from "../protocol/graph.ts"
import { ask, isAnswered, SLOW_REQUEST_MS } from "../protocol/json.ts"
import { patiently } from "../protocol/patience.ts"
import { Nothing } from "../protocol/requests.ts"
import { daemonSubject } from "../protocol/subjects.ts"
import { Servers } from "../servers/servers.ts"
import { Store } from "../store/store.ts"
import { Holdings } from "./holdings.ts"

const TURN_MS = 100

export const RestoreRequest = Schema.Struct({ name: Schema.String, version: Version })

/** The changes of which version a name stands for. Each returns once no other version answers, on any daemon. */
export class Publishing extends Context.Service<
  Publishing,
  {
    /** Makes a version in this store current. It fails with `conflict` when it comes too late, or its `base` is not current. */
    readonly publish: (name: string, version: Version, base: Version | undefined) => Outcome<void>
    /** Swaps the current and the previous version. */
    readonly rollBack: (name: string) => Outcome<PublishedGraph>
    /** The part of a rollback that falls to the daemon that holds the previous version. */
    readonly restore: (request: typeof RestoreRequest.Type) => Outcome<void>
    /** Fails unless the daemon whose store has the version answers. */
    readonly requireHolder: (name: string, version: Version) => Outcome<void>
    readonly remove: (name: string) => Outcome<void>
    readonly describe: (name: string) => Outcome<PublishedGraph | undefined>
  }
>()("hublabel/daemon/Publishing") {
  static readonly layer = Layer.effect(Publishing, Effect.gen(make))
}

export const noSuchGraph = (name: string): Outcome<never> =>
  refuse("not_found", `There is no graph ${quoted(name)}. "hublabel graphs" lists them.`)

const withoutKey = ({ key: _, ...version }: Version): GraphVersion => version

function* make(): Effect.gen.Return<Publishing["Service"], never, Nats | Store | Catalog | Holdings | Servers> {
  const [nats, store, catalog, holdings, servers] = yield* Effect.all([Nats, Store, Catalog, Holdings, Servers])
  const silence = (versions: ReadonlyArray<Version | null>): Effect.Effect<void> =>
    Effect.forEach(
      versions.filter((version) => version !== null),
      servers.review,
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
      if (!isSame(next, version)) displaced = next
      return revised(entry, { next: version })
    })
    const promote = (entry: Entry): Outcome<Entry> => {
      if (!isSame(entry.next, version)) return Effect.succeed(entry)
      const fence = Math.max(entry.fence, version.version)
      return Effect.succeed(revised(entry, { current: version, previous: entry.current, next: null, fence }))
    }
    for (;;) {
      let entry = yield* patiently(change(name, announce))
      yield* holdings.remember(name, entry)
      if (isSame(entry.next, version)) {
        yield* servers.start(name, version)
        entry = yield* patiently(change(name, promote))
      }
      if (isSame(entry.current, version)) {
        return yield* Effect.andThen(silence([entry.previous, displaced]), holdings.remember(name, entry))
      }
      yield* Effect.sleep(TURN_MS)
    }
  })

  const describe = Effect.fnUntraced(function* (
    name: string,
  ): Effect.fn.Return<PublishedGraph | undefined, DaemonError> {
    const { current, previous = null } = (yield* catalog.get(name)) ?? {}
    if (!current) return undefined
    const serving = yield* servers.answers(current)
    return { name, serving, current: withoutKey(current), previous: previous && withoutKey(previous) }
  })

  const requireHolder = Effect.fnUntraced(function* (name: string, { daemon, version }: Version) {
    if (yield* isAnswered(nats, daemonSubject(daemon, "ping"))) return
    const holder = `the daemon ${daemon}, which does not answer`
    yield* refuse(
      "unavailable",
      `Version ${version} of "${name}" is in the store of ${holder}. Start it, or submit the graph again.`,
    )
  })

  return {
    describe,
    requireHolder,
    publish: (name, version, base) =>
      holdings.changing(
        name,
        switchTo(name, version, ({ fence, current }) => {
          if (version.version > fence && (base === undefined || isSame(current, base))) return Effect.void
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
      yield* requireHolder(name, previous)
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
