import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import type * as Scope from "effect/Scope"
import type * as Client from "nats"
import { clientOptions } from "./client-options.ts"
import { connectFailure } from "./connect-failure.ts"
import { makeInbox } from "./inbox.ts"
import { checkedManager } from "./jetstream.ts"
import { badOptions, NatsError } from "./nats-error.ts"
import { mistakeIn, type NatsOptions, type StreamOptions } from "./options.ts"
import { type PrivateServerOptions, privateServer } from "./private-server.ts"
import { parseServerUrls } from "./server-url.ts"

export interface ConnectOptions extends NatsOptions {
  /** How long to keep trying a server that is not up yet. By default the first refusal is final. */
  readonly waitMs?: number | undefined
  /** How long one try may take. 10 s by default. */
  readonly dialMs?: number | undefined
  /** How long closing may spend on what is in flight. 2 s by default. */
  readonly drainMs?: number | undefined
}

const RETRY_MS = 100

/** A connection to NATS. Once made, it reconnects without end. */
export class Nats extends Context.Service<
  Nats,
  {
    readonly connection: Client.NatsConnection
    /** The `nats` package. Take its values from here and import only its types, so that it loads on first use. */
    readonly client: typeof Client
    /** The URLs without their secrets, for messages. */
    readonly address: string
    readonly streams: StreamOptions
    /** The manager in the domain, whose `jetstream()` is the client. Fails when the account has no JetStream there. */
    readonly jetStream: Effect.Effect<Client.JetStreamManager, NatsError>
    /** Calls `done` once: with the reply, or with the client's `ErrorCode` for why none came. */
    request(
      sent: Pick<Client.Msg, "subject" | "data" | "headers">,
      timeoutMs: number,
      done: (reply: Client.Msg | string) => void,
    ): void
    /** Calls `listener` after each reconnection, which may have lost messages both ways. Returns how to stop. */
    onReconnect(listener: () => void): () => void
  }
>()("hublabel/actors/Nats") {
  static layer(options: ConnectOptions): Layer.Layer<Nats, NatsError> {
    return Layer.effect(Nats, connectNats(options))
  }

  /** On the application's own connection, which stays open, and reconnects as the application set it to. */
  static layerFromConnection(
    connection: Client.NatsConnection,
    options: StreamOptions = {},
  ): Layer.Layer<Nats, NatsError> {
    return Layer.effect(
      Nats,
      Effect.gen(function* () {
        yield* mistakeIn(options) ?? Effect.void
        if (connection.isClosed()) return yield* badOptions("The NATS connection is closed. Pass an open one.")
        return yield* serviceOn(connection, yield* loadClient, `nats://${connection.getServer()}`, options)
      }),
    )
  }

  /** To a nats-server of its own on loopback, which ends with the layer. */
  static layerPrivate(options: PrivateServerOptions = {}): Layer.Layer<Nats, NatsError> {
    return Layer.effect(
      Nats,
      Effect.flatMap(privateServer(options), ({ url }) => connectNats({ url })),
    )
  }
}

/** Connects for the life of the scope. */
export const connectNats: (options: ConnectOptions) => Effect.Effect<Nats["Service"], NatsError, Scope.Scope> =
  Effect.fnUntraced(function* (options) {
    yield* mistakeIn(options) ?? Effect.void
    const client = yield* loadClient
    const servers = yield* Effect.try({ try: () => parseServerUrls(options.url), catch: asNatsError })
    const settings = yield* Effect.tryPromise({
      try: () => clientOptions(client, servers, options),
      catch: asNatsError,
    })
    const address = servers.map((server) => server.address).join(",")

    // The client asks its authenticators once it is past TLS, which is the only sign of how far it got.
    let shookHands = false
    const witness: Client.Authenticator = () => {
      shookHands = settings.tls !== undefined
    }
    const authenticator = [...settings.authenticator, witness]
    const dial = Effect.tryPromise({
      try: async (interruption) => {
        const connection = await client.connect({ ...settings, authenticator, timeout: options.dialMs ?? 10_000 })
        if (interruption.aborted) await connection.close()
        return connection
      },
      catch: (thrown) => connectFailure(thrown, address, shookHands),
    })
    const deadline = performance.now() + (options.waitMs ?? 0)
    const dialPatiently: typeof dial = Effect.catch(dial, (error) =>
      error.reason === "Refused" && performance.now() < deadline
        ? Effect.delay(dialPatiently, RETRY_MS)
        : Effect.fail(error),
    )
    const connection = yield* Effect.acquireRelease(Effect.interruptible(dialPatiently), (connection) =>
      close(connection, options.drainMs ?? 2000),
    )

    return yield* serviceOn(connection, client, address, options)
  })

const serviceOn = Effect.fnUntraced(function* (
  connection: Client.NatsConnection,
  client: typeof Client,
  address: string,
  { domain, replicas, streamBytes }: StreamOptions,
): Effect.fn.Return<Nats["Service"], never, Scope.Scope> {
  const listeners = new Set<() => void>()
  const inbox = makeInbox(connection, client)
  const statuses = connection.status() as Client.QueuedIterator<Client.Status>
  // The connection may be the application's, and outlive us.
  yield* Effect.addFinalizer(() => Effect.sync(() => statuses.stop()))
  yield* Effect.addFinalizer(() => Effect.sync(inbox.close))
  void (async () => {
    for await (const { type, permissionContext: denied } of statuses) {
      if (denied?.operation === "publish") inbox.lose(client.ErrorCode.PermissionsViolation, denied.subject)
      if (type !== client.Events.Reconnect) continue
      // A reconnection drops what was on its way, so there is no use in waiting out a deadline.
      inbox.lose(client.ErrorCode.Disconnect)
      for (const listener of [...listeners]) listener()
    }
  })()

  const site = { connection, address, streams: { domain, replicas, streamBytes } }
  return Nats.of({
    ...site,
    client,
    request: inbox.request,
    jetStream: checkedManager(site),
    onReconnect: (listener) => {
      listeners.add(listener)
      return () => void listeners.delete(listener)
    },
  })
})

const loadClient = Effect.promise(() => import("nats"))

/** The client's own drain has no limit, and does not close a connection whose server went away. */
function close(connection: Client.NatsConnection, drainMs: number): Effect.Effect<void> {
  return Effect.tryPromise(() => connection.drain()).pipe(
    Effect.interruptible,
    Effect.timeout(drainMs),
    Effect.ignore,
    Effect.andThen(Effect.promise(() => connection.close())),
  )
}

function asNatsError(thrown: unknown): NatsError {
  if (thrown instanceof NatsError) return thrown
  throw thrown
}
