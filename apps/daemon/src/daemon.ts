import { connectNats, type NatsError, VERSION } from "@hublabel/actors"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { answerClients, answerPeers } from "./api.ts"
import { type DaemonError, refuse } from "./daemon-error.ts"
import { openCatalog } from "./graphs/catalog.ts"
import { openHoldings } from "./graphs/holdings.ts"
import { makePublishing } from "./graphs/publishing.ts"
import { makeAdmission } from "./jobs/admission.ts"
import { grantReading } from "./jobs/allow-read.ts"
import { openLedger } from "./jobs/ledger.ts"
import { startScheduler } from "./jobs/scheduler.ts"
import { type Probes, serveHttp } from "./ops/http.ts"
import { Metrics } from "./ops/metrics.ts"
import { probesOf } from "./ops/probes.ts"
import { type OwnServer, ownServer } from "./own-server.ts"
import { isAnswered } from "./protocol/ask.ts"
import { daemonSubject } from "./protocol/subjects.ts"
import { type DaemonOptions, type Settings, withDefaults } from "./settings.ts"
import { openJetStream } from "./shared/jetstream.ts"
import { openQueue } from "./shared/queue.ts"
import { openUploads } from "./shared/uploads.ts"
import type { Site } from "./site.ts"
import { tendReserve } from "./store/reserve.ts"
import { openStore } from "./store/store.ts"
import { provide, startUpkeep } from "./upkeep.ts"

/** At boot, the daemon may come up before its server. */
const SERVER_WAIT_MS = 10_000

const openSite = Effect.fnUntraced(function* (
  settings: Settings,
  metrics: Metrics,
): Effect.fn.Return<{ site: Site; own: OwnServer | undefined }, DaemonError | NatsError, Scope.Scope> {
  const store = yield* openStore(settings.store)
  const own = settings.nats === undefined ? yield* ownServer(store, settings.port) : undefined
  const server = settings.nats ?? { url: (own as OwnServer).url }
  const nats = yield* connectNats({ ...server, waitMs: SERVER_WAIT_MS })
  yield* nats.jetStream
  // The lock cannot see a copy of the store, or a daemon on another machine that mounts it.
  if (yield* isAnswered(nats, daemonSubject(store.daemon, "ping"))) {
    return yield* refuse(
      "conflict",
      `Another daemon uses the store ${store.root} or a copy of it. Give each its own --store.`,
    )
  }
  const jetStream = yield* openJetStream(nats)
  const beforeWrite = own === undefined ? Effect.void : tendReserve(store.root)
  const site: Site = {
    settings,
    store,
    metrics,
    server,
    nats,
    jetStream,
    uploads: openUploads(jetStream),
    queue: openQueue(jetStream, 1000 * settings.leaseSeconds),
    ledger: openLedger(jetStream, beforeWrite),
    catalog: openCatalog(jetStream, beforeWrite),
  }
  yield* provide(site)
  return { site, own }
})

/**
 * Runs a daemon until it is interrupted. It then stops in the reverse sequence of its start: it takes no more requests,
 * hands its jobs back, drains its graphs, and lets go of NATS and the store.
 */
export const runDaemon = Effect.fnUntraced(function* (
  options: DaemonOptions,
): Effect.fn.Return<never, DaemonError | NatsError, Scope.Scope> {
  const settings = withDefaults(options)
  const metrics = new Metrics()
  const busy = (what: string): Probes => ({
    problems: Effect.succeed([`The daemon is ${what}.`]),
    metrics: Effect.sync(() => metrics.text()),
  })
  let probes = busy("starting")
  const openGranted = yield* grantReading(settings.allowRead ?? [])
  const http = settings.http && (yield* serveHttp(settings.http, () => probes))

  const { site, own } = yield* openSite(settings, metrics)
  const holdings = yield* openHoldings(site)
  const publishing = makePublishing(site, holdings)
  yield* answerPeers(site, publishing)
  yield* holdings.syncAll
  const scheduler = yield* startScheduler({ site, holdings, publishing })
  yield* startUpkeep(site, holdings, own)
  yield* answerClients(site, publishing, makeAdmission(site, openGranted))
  // A round trip, after which the server has the subscriptions.
  yield* site.queue.ids

  probes = probesOf(site, holdings, scheduler)
  yield* Effect.addFinalizer(() => {
    probes = busy("stopping")
    return Effect.logInfo("Stopping")
  })
  const { nats, store } = site
  const about = {
    nats: nats.address,
    http,
    store: store.root,
    daemon: store.daemon,
    pid: process.pid,
    release: VERSION,
  }
  yield* Effect.annotateLogs(Effect.logInfo("Ready"), about)
  yield* Effect.promise(() => nats.connection.closed())
  return yield* refuse("unavailable", `The NATS server at ${nats.address} closed the connection for good.`)
}, Effect.scoped)
