import { Nats, type NatsError, type NatsOptions, type StreamOptions, VERSION } from "@hublabel/actors"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { answerClients, answerPeers } from "./api.ts"
import { Builders } from "./builders/builders.ts"
import { type DaemonError, refuse } from "./daemon-error.ts"
import { Holdings } from "./graphs/holdings.ts"
import { Publishing } from "./graphs/publishing.ts"
import { Catalog } from "./jetstream/catalog.ts"
import { JetStream } from "./jetstream/jetstream.ts"
import { WorkQueue } from "./jetstream/queue.ts"
import { Uploads } from "./jetstream/uploads.ts"
import { Admission } from "./jobs/admission.ts"
import { Jobs } from "./jobs/jobs.ts"
import { Ledger } from "./jobs/ledger.ts"
import { Scheduler } from "./jobs/scheduler.ts"
import { Staging } from "./jobs/staging.ts"
import { Monitor } from "./ops/monitor.ts"
import { OwnServer } from "./own-server/own-server.ts"
import { watchServer } from "./own-server/watch.ts"
import { runningProbes } from "./probes.ts"
import { isAnswered } from "./protocol/json.ts"
import { daemonSubject } from "./protocol/subjects.ts"
import { Servers } from "./servers/servers.ts"
import { ChildNats, type DaemonOptions, DaemonSettings } from "./settings.ts"
import { Room } from "./store/room.ts"
import { Store } from "./store/store.ts"
import { startUpkeep } from "./upkeep.ts"

/**
 * Builds the graphs that are submitted, and serves them by name, for the life of its Layer. It then takes no more
 * requests, hands its jobs back, drains its graphs, and lets go of the store.
 *
 * ```ts
 * const daemon = Daemon.layer({ store: "/var/lib/hublabel" }).pipe(Layer.provide(Nats.layer({ url })))
 * yield* Layer.launch(daemon)
 * ```
 */
export class Daemon extends Context.Service<
  Daemon,
  {
    /** Stays with the store, and is the `daemon` of its jobs and versions. */
    readonly id: string
    /** The NATS server's, without secrets. */
    readonly url: string
    /** Where the `http` option serves the next two. */
    readonly httpUrl: string | undefined
    /** Why the daemon is not ready, as `/readyz` says. Empty when it is. */
    readonly problems: Effect.Effect<ReadonlyArray<string>>
    /** The text of `/metrics`. */
    readonly metrics: Effect.Effect<string>
    /** Fails if the connection closes for good, after which the daemon is of no use. */
    readonly disconnected: Effect.Effect<never, DaemonError>
  }
>()("hublabel/Daemon") {
  /**
   * On the application's connection, with its domain, replicas and stream size. Builds and graphs run in child
   * processes, which connect to the same address. Give them `childNats` where that takes credentials or TLS files.
   */
  static layer(
    options: DaemonOptions & { readonly childNats?: NatsOptions | undefined },
  ): Layer.Layer<Daemon, DaemonError | NatsError, Nats> {
    const childNats = Nats.useSync(({ address, streams }) => ({
      ...(options.childNats ?? { url: address }),
      ...streams,
    }))
    return Layer.fresh(running.pipe(Layer.provide(Layer.effect(ChildNats, childNats)), Layer.provide(local(options))))
  }

  /** On a private server that keeps its data in the store. By default that has the port that it had last. */
  static layerPrivate(
    options: DaemonOptions & Omit<StreamOptions, "domain"> & { readonly port?: number | undefined },
  ): Layer.Layer<Daemon | Nats, DaemonError | NatsError> {
    const { replicas, streamBytes } = options
    const childNats = OwnServer.useSync(({ url }) => ({ url, replicas, streamBytes }))
    return running.pipe(
      Layer.provide(Layer.effectDiscard(Effect.forkScoped(watchServer))),
      Layer.provideMerge(Layer.unwrap(Effect.map(childNats, Nats.layer))),
      Layer.provide(Layer.effect(ChildNats, childNats)),
      Layer.provide(OwnServer.layer(options.port)),
      Layer.provide(local(options)),
      Layer.fresh,
    )
  }
}

/** What needs no NATS. */
const local = (options: DaemonOptions): Layer.Layer<DaemonSettings | Monitor | Store, DaemonError> =>
  Store.layer(options.store).pipe(Layer.provideMerge(Monitor.layer), Layer.provideMerge(DaemonSettings.layer(options)))

/** A copy of the store has a lock of its own, and the same id. */
const refuseTwin = Effect.gen(function* () {
  const [nats, { daemon, root }] = yield* Effect.all([Nats, Store])
  if (yield* isAnswered(nats, daemonSubject(daemon, "ping"))) {
    yield* refuse("conflict", `Another daemon uses the store ${root} or a copy of it. Give each its own --store.`)
  }
})

const open = Effect.gen(function* () {
  const [nats, store, monitor] = yield* Effect.all([Nats, Store, Monitor])
  yield* startUpkeep
  yield* answerClients
  // A round trip, after which the server has the subscriptions.
  yield* isAnswered(nats, daemonSubject(store.daemon, "ping"))
  yield* monitor.report(yield* runningProbes)
  yield* Effect.addFinalizer(() => Effect.logInfo("Stopping"))
  const { address: url } = nats
  const about = { nats: url, http: monitor.url, store: store.root, daemon: store.daemon, pid: process.pid }
  yield* Effect.annotateLogs(Effect.logInfo("Ready"), { ...about, release: VERSION })
  return Daemon.of({
    id: store.daemon,
    url,
    httpUrl: monitor.url,
    problems: monitor.problems,
    metrics: monitor.metrics,
    disconnected: Effect.andThen(
      Effect.promise(() => nats.connection.closed()),
      refuse("unavailable", `The NATS server at ${url} closed the connection for good.`),
    ),
  })
})

/** Each line uses those below it, starts after them and stops before them. */
const running = Layer.effect(Daemon, open).pipe(
  Layer.provide(Layer.merge(Scheduler.layer, Admission.layer)),
  Layer.provide(Layer.effectDiscard(answerPeers)),
  Layer.provide(Layer.mergeAll(Publishing.layer, Jobs.layer, Staging.layer, Room.layer)),
  Layer.provide(Holdings.layer),
  Layer.provide(Layer.merge(Builders.layer, Servers.layer)),
  Layer.provide(Layer.mergeAll(Catalog.layer, Ledger.layer, WorkQueue.layer, Uploads.layer)),
  Layer.provide(Layer.merge(JetStream.layer, Layer.effectDiscard(refuseTwin))),
)
