import { once } from "node:events"
import type { AddressInfo } from "node:net"
import * as Effect from "effect/Effect"
import * as FiberSet from "effect/FiberSet"
import type * as Scope from "effect/Scope"
import { DaemonError } from "../daemon-error.ts"

export interface Probes {
  /** Why the daemon is not ready. Empty when it is. */
  readonly problems: Effect.Effect<ReadonlyArray<string>>
  readonly metrics: Effect.Effect<string>
}

type Reply = readonly [status: number, body: string]

const MAX_CONNECTIONS = 256

function route(method: string | undefined, path: string, probes: Probes): Effect.Effect<Reply> {
  if (method !== "GET" && method !== "HEAD") return Effect.succeed([405, "Only GET is answered.\n"])
  switch (path) {
    case "/healthz":
      return Effect.succeed([200, "ok\n"])
    case "/readyz":
      return Effect.map(probes.problems, (all) => (all.length === 0 ? [200, "ok\n"] : [503, `${all.join("\n")}\n`]))
    case "/metrics":
      return Effect.map(probes.metrics, (text) => [200, text])
    default:
      return Effect.succeed([404, "There are /healthz, /readyz and /metrics.\n"])
  }
}

/** Serves the probes until the scope closes, and gives its URL. */
export const serveHttp = Effect.fnUntraced(function* (
  { host, port }: { readonly host: string; readonly port: number },
  probes: Probes,
): Effect.fn.Return<string, DaemonError, Scope.Scope> {
  const fork = yield* FiberSet.makeRuntime()
  // Loaded here, because every command of the CLI would pay for it otherwise.
  const { createServer } = yield* Effect.promise(() => import("node:http"))
  const server = createServer(({ method, url = "" }, response) => {
    const send = ([status, body]: Reply): unknown =>
      response.writeHead(status, { "Content-Type": "text/plain; version=0.0.4; charset=utf-8" }).end(body)
    const reply = route(method, url.split("?")[0], probes)
    fork(Effect.matchCause(reply, { onSuccess: send, onFailure: () => send([503, "Try again.\n"]) }))
  })
  server.maxConnections = MAX_CONNECTIONS
  yield* Effect.acquireRelease(
    Effect.tryPromise({
      try: () => once(server.listen(port, host), "listening"),
      catch: (thrown) => {
        const { code } = thrown as NodeJS.ErrnoException
        const message = `Cannot listen on port ${port} of ${host} (${code}). Give --http another.`
        return new DaemonError({ reason: "conflict", message })
      },
    }),
    () => Effect.sync(() => server.close().closeAllConnections()),
  )
  return `http://${host.includes(":") ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`
})
