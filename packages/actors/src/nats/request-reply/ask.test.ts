import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import { connect } from "nats"
import { afterAll, expect, test } from "vitest"
import { startTestServer } from "../../../testing/test-server.ts"
import { Nats } from "../nats.ts"
import { ask } from "./ask.ts"
import { jsonBody, parseBody } from "./body.ts"

const server = await startTestServer({
  jetStream: false,
  maxPayload: 1024,
  config: `authorization { users: [{ user: ada, password: ada, permissions: {
    publish: { deny: [barred] }, subscribe: [echo, silent, "own.>"] } }] }`,
})
afterAll(() => server.stop())

async function connected(inboxPrefix = "own") {
  const connection = await connect({
    servers: server.url,
    user: "ada",
    pass: "ada",
    inboxPrefix,
    reconnectTimeWait: 10,
  })
  connection.subscribe("echo", { callback: (_, message) => void message.respond(message.data) })
  const heard = new Promise((callback) => connection.subscribe("silent", { callback }))
  const run = <A, E>(program: Effect.Effect<A, E, Nats>) =>
    Effect.runPromise(Effect.provide(program, Nats.layerFromConnection(connection))).finally(() => connection.close())
  return { connection, heard, run }
}

/** The reply, or the code of the refusal. */
const outcome = (subject: string, value: unknown = {}, timeoutMs = 60_000) =>
  Nats.use((nats) => ask(nats, { subject, body: jsonBody(value), addressee: "it" }, timeoutMs, parseBody)).pipe(
    Effect.catch(({ code }) => Effect.succeed(code)),
  )

test("of requests in flight together, each gets its own reply or its own reason, under the connection's prefix", async () => {
  const { run } = await connected()
  const asked = [
    outcome("echo", 1),
    outcome("barred"),
    outcome("nobody"),
    outcome("silent", {}, 1),
    outcome("echo", "x".repeat(2000)),
    outcome("echo", 2),
  ]
  const outcomes = await run(Effect.all(asked, { concurrency: "unbounded" }))
  expect(outcomes).toEqual([1, "forbidden", "unavailable", "timeout", "too_large", 2])
})

test("a user who may not receive replies is told so each time", async () => {
  const { run } = await connected("other")
  expect(await run(Effect.replicateEffect(outcome("echo"), 2))).toEqual(["forbidden", "forbidden"])
})

test.each([
  ["reconnect", "timeout"],
  ["close", "unavailable"],
] as const)("a request does not wait out its time after a %s", async (event, code) => {
  const { connection, heard, run } = await connected()
  const program = Effect.gen(function* () {
    const waiting = yield* Effect.forkChild(outcome("silent", {}, 2 ** 30))
    yield* Effect.promise(() => heard.then(() => connection[event]()))
    return yield* Fiber.join(waiting)
  })
  expect(await run(program)).toBe(code)
})
