import { mkdtempSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { messageOf, NatsError } from "./nats-error.ts"
import { findServerBinary } from "./server-binary.ts"
import { type ServerProcess, startServerProcess } from "./server-process.ts"

export interface PrivateServerOptions {
  /** Where JetStream keeps its data. By default a temporary directory, which goes with the server. */
  readonly storeDir?: string | undefined
  /** A free one by default. */
  readonly port?: number | undefined
  /** How long the server may take to start, which includes recovering its store. 60 s by default. */
  readonly startMs?: number | undefined
  /** Where to look for HUBLABEL_NATS_SERVER and PATH. */
  readonly env?: Readonly<Record<string, string | undefined>> | undefined
}

export interface PrivateServer {
  readonly url: string
  readonly pid: number
  /** Waits until the server has ended, for an owner that wants to notice a crash. */
  readonly ended: Effect.Effect<void>
}

/** A nats-server with JetStream on loopback. It ends with the scope, or with this process, even on kill -9. */
export function privateServer(
  options: PrivateServerOptions = {},
): Effect.Effect<PrivateServer, NatsError, Scope.Scope> {
  const starting = Effect.tryPromise({
    try: (interruption) => start(options, interruption),
    catch: (thrown) =>
      thrown instanceof NatsError
        ? thrown
        : new NatsError({ reason: "ServerFailed", message: `Cannot start a NATS server: ${messageOf(thrown)}.` }),
  })
  return Effect.acquireRelease(Effect.interruptible(starting), (server) => Effect.promise(server.stop)).pipe(
    Effect.map(({ url, pid, ended }) => ({ url, pid, ended: Effect.promise(() => ended) })),
  )
}

async function start(options: PrivateServerOptions, interruption: AbortSignal): Promise<ServerProcess> {
  const binary = findServerBinary(options.env ?? process.env)
  const store = options.storeDir ?? mkdtempSync(join(tmpdir(), "hublabel-nats-"))
  const scratch = options.storeDir === undefined ? store : undefined
  const { port, startMs = 60_000 } = options
  return startServerProcess({ binary, args: ["-js", "-sd", store], port, scratch, startMs }, interruption)
}
