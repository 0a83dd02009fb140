import { createServer } from "node:net"
import { join } from "node:path"
import { type NatsError, type PrivateServer, privateServer } from "@hublabel/actors"
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import * as Queue from "effect/Queue"
import * as Schedule from "effect/Schedule"
import * as Schema from "effect/Schema"
import type * as Scope from "effect/Scope"
import type { DaemonError } from "./daemon-error.ts"
import { warnOnFailure } from "./ops/logging.ts"
import { tendReserve } from "./store/reserve.ts"
import type { Store } from "./store/store.ts"

const SERVER_FILE = "server.json"
const Remembered = Schema.Struct({ port: Schema.Int })

/** How long the server of a daemon that was killed may take to save its streams and let go of the port. */
const HANDOVER = { schedule: Schedule.spaced(50), times: 100 }
const RESTART_MS = 500

export interface OwnServer {
  readonly url: string
  /** Returns once the new server listens. */
  readonly restart: Effect.Effect<void>
}

/** A private NATS server with its data in the store. It keeps its port where it can, and is started again if it ends. */
export const ownServer = Effect.fnUntraced(function* (
  store: Store,
  wantedPort: number | undefined,
): Effect.fn.Return<OwnServer, DaemonError | NatsError, Scope.Scope> {
  const storeDir = join(store.root, "nats")
  const lastPort = (yield* store.read(SERVER_FILE, Remembered))?.port
  const lastIsFree =
    lastPort !== undefined && (yield* Effect.repeat(isFree(lastPort), { until: (free) => free, ...HANDOVER }))
  if (lastPort !== undefined && !lastIsFree && wantedPort === undefined) {
    yield* Effect.logWarning(`Port ${lastPort} is taken, so the private NATS server gets another.`)
  }
  let port = wantedPort ?? (lastIsFree ? lastPort : undefined)
  const first = yield* Deferred.make<PrivateServer, NatsError>()
  const restarts = yield* Queue.sliding<void>(1)
  const starts = yield* Queue.sliding<void>(1)

  const life = Effect.gen(function* () {
    yield* tendReserve(store.root)
    const server = yield* privateServer({ storeDir, port })
    port = Number(new URL(server.url).port)
    yield* Queue.clear(restarts)
    yield* Effect.annotateLogs(Effect.logInfo(`Started a private NATS server at ${server.url}`), { pid: server.pid })
    yield* Deferred.succeed(first, server)
    yield* Queue.offer(starts, undefined)
    yield* Effect.race(server.ended, Queue.take(restarts))
    yield* Effect.logWarning("The private NATS server is started again.")
  }).pipe(
    Effect.scoped,
    Effect.catch((error) =>
      Effect.flatMap(Deferred.fail(first, error), (told) => (told ? Effect.never : Effect.fail(error))),
    ),
    warnOnFailure,
  )
  yield* Effect.forkScoped(Effect.repeat(life, Schedule.spaced(RESTART_MS)))
  const { url } = yield* Deferred.await(first)
  if (port !== lastPort) yield* warnOnFailure(store.write(SERVER_FILE, { port }))
  const restart = Effect.all([Queue.clear(starts), Queue.offer(restarts, undefined), Queue.take(starts)], {
    discard: true,
  })
  return { url, restart }
})

const isFree = (port: number): Effect.Effect<boolean> =>
  Effect.callback((resume) => {
    const probe = createServer((socket) => socket.destroy())
    probe.once("error", () => resume(Effect.succeed(false)))
    probe.listen(port, "127.0.0.1", () => probe.close(() => resume(Effect.succeed(true))))
  })
