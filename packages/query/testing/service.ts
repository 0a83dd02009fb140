import { connectNats, Nats } from "@hublabel/actors"
import type { TestServer } from "@hublabel/actors/testing"
import { type ClientOptions, type DistanceIndex, inGraphUnits, type QueryFailure, remoteIndex } from "@hublabel/query"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Msg } from "nats"
import { run } from "./fixtures.ts"

/** Runs a test's body with a connection to the server. */
export const runOn = <A, E>(
  server: TestServer,
  body: () => Generator<Effect.Effect<unknown, E, Nats | Scope.Scope>, A, never>,
): Promise<A> =>
  run(
    Effect.provideServiceEffect(
      Effect.gen(body) as Effect.Effect<A, E, Nats | Scope.Scope>,
      Nats,
      connectNats(server.options),
    ),
  )

export const clientOf = (
  name: string,
  options?: ClientOptions,
): Effect.Effect<DistanceIndex["Service"], QueryFailure, Nats | Scope.Scope> =>
  Nats.use((nats) => Effect.map(remoteIndex(nats, name, { deadlineMs: 60_000, ...options }), inGraphUnits))

/** A request as a client in any language makes it, with no retry. Anything but bytes and text is sent as JSON. */
export const plain = (subject: string, body: unknown, contentType?: string): Effect.Effect<Msg, never, Nats> =>
  Nats.use(({ connection, client }) =>
    Effect.promise(() => {
      const headers = client.headers()
      if (contentType !== undefined) headers.set("Content-Type", contentType)
      const payload = body instanceof Uint8Array || typeof body === "string" ? body : JSON.stringify(body)
      return connection.request(subject, payload, { timeout: 60_000, ...(contentType !== undefined && { headers }) })
    }),
  )

export const askJson = (
  name: string,
  operation: string,
  body: unknown,
): Effect.Effect<ReturnType<typeof JSON.parse>, never, Nats> =>
  Effect.map(plain(`hublabel.graph.${name}.${operation}`, body), (reply) => reply.json())
