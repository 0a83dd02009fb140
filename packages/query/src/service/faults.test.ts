import { setFlagsFromString } from "node:v8"
import { runInNewContext } from "node:vm"
import {
  addressOf,
  callOf,
  fibersForThreads,
  Nats,
  type Placement,
  spawnFiber,
  Threads,
  VITALS,
} from "@hublabel/actors"
import { Observer, startTestServer } from "@hublabel/actors/testing"
import { gridGraph } from "@hublabel/core/testing"
import { MODES, type Pair, serve } from "@hublabel/query"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Latch from "effect/Latch"
import * as Stream from "effect/Stream"
import { afterAll, expect, test, vi } from "vitest"
import { expectExact, oracleOf } from "../../testing/contract.ts"
import { indexFile, run, serveNodes, stoppable } from "../../testing/fixtures.ts"
import { askJson, clientOf, runOn } from "../../testing/service.ts"

const server = await startTestServer({ maxPayload: 16_384 })
afterAll(() => server.stop())

const graph = gridGraph(8, false)
const d = oracleOf(graph)
const path = await run(indexFile(graph))
/** Every distance in it is ten times as long, so a mixed reply shows. */
const slower = await run(
  indexFile({ ...graph, edges: graph.edges.map(([from, to, weight]) => [from, to, 10 * weight]) }),
)
const allPairs = graph.vertices.flatMap((from) => graph.vertices.map((to) => [from, to] as const))
const heavy = { from: graph.vertices.slice(0, 30), to: graph.vertices.slice(0, 30) }

/** Threads that do nothing until the gate opens. */
function gated() {
  const gate = Latch.makeUnsafe()
  const reached = Latch.makeUnsafe()
  const hold = (call: Effect.Effect<unknown, unknown>) => Effect.andThen(reached.open, gate.whenOpen(call))
  const placement: Placement = {
    spawn: (actor) =>
      Effect.map(spawnFiber(actor), (address) =>
        addressOf(Object.keys(address), (tag, payload) => hold(callOf(address)(tag, payload)), address[VITALS]),
      ),
  }
  return { gate, reached, on: Effect.provideService(Threads, placement) }
}

test("heavy requests hold up no single query, and too many are turned away at once", () =>
  runOn(server, function* () {
    const { gate, reached, on } = gated()
    const seen = new Observer()
    yield* Effect.provideContext(on(serve({ path, name: "busy", limits: { maxPending: 1 } })), seen.context)
    const index = yield* clientOf("busy")
    const held = yield* Effect.forkScoped(askJson("busy", "matrix", heavy))
    yield* reached.await
    expect(yield* askJson("busy", "distance", { from: 1, to: 64 })).toEqual({ distance: d(1, 64) })
    const patient = yield* Effect.forkScoped(index.matrix(heavy.from, heavy.to))
    yield* Effect.promise(() =>
      vi.waitUntil(() => seen.total("hublabel_queries_total", { outcome: "overloaded" }), 60_000),
    )
    expect((yield* askJson("busy", "matrix", heavy)).error).toEqual({
      code: "overloaded",
      message: expect.stringContaining("--max-pending"),
    })
    yield* gate.open
    expect((yield* Fiber.join(held)).distances[0][29]).toBe(d(1, 30))
    expect((yield* Fiber.join(patient))[0][29]).toBe(d(1, 30))
  }))

test("closing answers the requests that have come, and takes no more", () =>
  runOn(server, function* () {
    const { gate, reached, on } = gated()
    const { stop } = yield* stoppable(on(serve({ path, name: "closing", drainMs: 60_000 })))
    const index = yield* clientOf("closing", { deadlineMs: 300 })
    const held = yield* Effect.forkScoped(askJson("closing", "matrix", heavy))
    yield* reached.await
    const closing = yield* Effect.forkScoped(stop, { startImmediately: true })
    expect(["unavailable", "timeout"]).toContain(
      ((yield* Effect.flip(index.distance(1, 2))) as { reason: string }).reason,
    )
    yield* gate.open
    expect((yield* Fiber.join(held)).distances).toHaveLength(30)
    yield* Fiber.join(closing)
  }))

test("a request that is never answered ends at its deadline, and a drain at its own", () =>
  runOn(server, function* () {
    const { on, reached } = gated()
    const { stop } = yield* stoppable(on(serve({ path, name: "stuck", drainMs: 50 })))
    const held = yield* Effect.forkScoped(askJson("stuck", "matrix", heavy))
    yield* reached.await
    const index = yield* clientOf("stuck", { deadlineMs: 700, attemptMs: 100 })
    expect(yield* Effect.flip(index.matrix(heavy.from, heavy.to))).toMatchObject({ reason: "timeout" })
    yield* stop
    expect((yield* Fiber.join(held)).error.code).toBe("unavailable")
  }))

test("concurrent single queries travel as one batch, and one's unknown vertex fails no other", () =>
  runOn(server, function* () {
    const seen = new Observer()
    yield* Effect.provideContext(serve({ path, name: "batched" }), seen.context)
    const index = yield* clientOf("batched")
    const ask = (pairs: ReadonlyArray<Pair>) =>
      Effect.forEach(
        pairs,
        ([from, to]) => Effect.catch(index.distance(from, to), (error) => Effect.succeed(error._tag)),
        { concurrency: "unbounded" },
      )
    const pairs = allPairs.slice(0, 100)
    const expected = pairs.map(([from, to]) => d(from, to))
    expect(yield* ask(pairs)).toEqual(expected)
    const counts = [{ operation: "info" }, { operation: "distances" }, undefined]
    expect(counts.map((attributes) => seen.total("hublabel_queries_total", attributes))).toEqual([1, 1, 2])
    expect(yield* ask([...pairs, [1, 999], ...pairs])).toEqual([...expected, "UnknownVertexError", ...expected])
  }))

test("a heavy request is traced from the client through NATS to every shard's threads, and a lookup is only counted", () =>
  runOn(server, function* () {
    const seen = new Observer()
    const observed = Effect.provideContext(seen.context)
    yield* observed(Effect.provide(serveNodes({ path, name: "traced", mode: "qfdl", nodes: 2 }), fibersForThreads))
    const index = yield* clientOf("traced", { attemptMs: 60_000 })
    const ids = Array(600).fill(1)
    yield* observed(Effect.withSpan(index.matrix(ids, [2]), "client"))
    const toWorker = "client > hublabel.request > router.Matrix > shard.Matrix > query worker.Matrix"
    expect(seen.paths().filter((spans) => spans === toWorker)).toHaveLength(2)

    seen.spans.length = 0
    yield* askJson("traced", "distance", { from: 1, to: 64 })
    yield* observed(Effect.withSpan(index.distance(1, 64), "client"))
    expect(seen.paths()).toEqual(["client"])
    expect(seen.total("hublabel_queries_total", { graph: "traced", operation: "distance", outcome: "ok" })).toBe(1)
    expect(seen.total("hublabel_query_duration_seconds", { operation: "matrix" })).toBe(1)
  }))

test("a missing shard gives an error and never the least of the rest, until a node takes its place", () =>
  runOn(server, function* () {
    const options = { path, name: "holed", mode: "qfdl", nodes: 3 } as const
    const nodes = yield* Effect.provide(serveNodes(options), fibersForThreads)
    yield* nodes[1].stop
    const requests = {
      distance: { from: 1, to: 64 },
      path: { from: 1, to: 64 },
      matrix: heavy,
      nearest: { from: 1, among: [64] },
    }
    const replies = yield* Effect.forEach(
      Object.entries(requests),
      ([operation, body]) => askJson("holed", operation, body),
      { concurrency: 4 },
    )
    for (const reply of replies)
      expect(reply).toEqual({ error: { code: "unavailable", message: expect.stringContaining("node 1 of the 3") } })

    const stranger = yield* Effect.flip(serve({ ...options, path: slower, node: 1, joinMs: 100 }))
    expect(stranger.message).toMatch(/Nodes 0, 2 of 3 did not come up with build/)
    yield* Effect.provide(serve({ ...options, node: 1 }), fibersForThreads)
    yield* expectExact(yield* clientOf("holed"), graph)
  }))

test.each(MODES)("%s is replaced under load with no failed request and no mixed reply", (mode) =>
  runOn(server, function* () {
    const name = `replaced-${mode}`
    const start = (path: string) =>
      stoppable(
        Effect.provide(serveNodes({ path, name, mode, nodes: 3, limits: { maxTargets: 20 } }), fibersForThreads),
      )
    let old = yield* start(path)
    const index = yield* clientOf(name)
    const targets = yield* index.prepareTargets(graph.vertices)
    const totalOf = (distances: Iterable<number>) => [...distances].reduce((sum, distance) => sum + distance, 0)
    const total = totalOf(allPairs.map(([from, to]) => d(from, to)))
    const fromOne = totalOf(graph.vertices.map((to) => d(1, to)))
    const factors = [
      Effect.map(index.distances(allPairs), (distances) => totalOf(distances) / total),
      Effect.map(index.matrix(graph.vertices, graph.vertices), (rows) => totalOf(rows.map(totalOf)) / total),
      Effect.map(targets.nearest(1), (nearest) => totalOf(nearest.map(({ distance }) => distance)) / fromOne),
      Effect.map(askJson(name, "distance", { from: 1, to: 64 }), ({ distance }) => distance / d(1, 64)),
    ]
    const seen = new Set<number>()
    let replacing = true
    const load = yield* Effect.forkScoped(
      Effect.forEach(
        factors,
        (factor) =>
          Effect.repeat(
            Effect.delay(
              Effect.map(factor, (value) => seen.add(value)),
              2,
            ),
            { while: () => replacing, times: 5000 },
          ),
        { concurrency: "unbounded" },
      ),
    )
    for (const [next, factor] of [
      [slower, 10],
      [path, 1],
    ] as const) {
      const fresh = yield* start(next)
      yield* old.stop
      old = fresh
      expect(yield* Effect.all(factors)).toEqual(factors.map(() => factor))
    }
    replacing = false
    yield* Fiber.join(load)
    expect([...seen].filter((factor) => factor !== 1 && factor !== 10)).toEqual([])
  }),
)

test("a streamed matrix fails rather than go on with another build", async () => {
  const roomy = await startTestServer()
  await runOn(roomy, function* () {
    const old = yield* stoppable(serve({ path, name: "banded", threads: 1 }))
    const index = yield* clientOf("banded")
    const ids = new Uint32Array(2100).fill(1)
    const replace = yield* Effect.cached(Effect.andThen(serve({ path: slower, name: "banded" }), old.stop))
    const failure = yield* Effect.flip(Stream.runForEach(index.matrixRows(ids, ids), () => replace))
    expect(failure).toMatchObject({ reason: "build_changed" })
  }).finally(() => roomy.stop())
})

test("a closed service lets go of everything while its connection lives on", () =>
  runOn(server, function* () {
    setFlagsFromString("--expose-gc")
    const collectGarbage = runInNewContext("gc")
    const serveOnce = Effect.gen(function* () {
      const info = yield* serve({ path, name: "gone", threads: 1 })
      yield* askJson("gone", "matrix", heavy)
      // Whatever can reach the labels also reaches this.
      return new WeakRef(info)
    })
    const served = yield* Effect.scoped(serveOnce)
    const collected = Effect.map(Effect.sleep(20), () => collectGarbage() ?? served.deref() === undefined)
    expect(yield* Effect.repeat(collected, { until: (gone) => gone, times: 50 })).toBe(true)
    expect((yield* Nats).connection.isClosed()).toBe(false)
  }))

test("the service and its client outlive a restart of the NATS server", () =>
  runOn(server, function* () {
    yield* Effect.provide(serveNodes({ path, name: "lasting", mode: "qdol", nodes: 3 }), fibersForThreads)
    const index = yield* clientOf("lasting", { attemptMs: 300 })
    yield* Effect.promise(() => server.kill())
    const during = yield* Effect.forkScoped(index.distance(1, 64), { startImmediately: true })
    yield* Effect.promise(() => server.restart())
    expect(yield* Fiber.join(during)).toBe(d(1, 64))
    yield* expectExact(index, graph)
  }))

test("a server that denies the subjects is named as the cause", async () => {
  const permissions = 'permissions: { publish: { deny: "hublabel.>" }, subscribe: { deny: "hublabel.>" } }'
  const strict = await startTestServer({
    config: `authorization { users: [{ user: u, password: p, ${permissions} }] }\nno_auth_user: u`,
  })
  await runOn(strict, function* () {
    expect(yield* Effect.flip(serve({ path, name: "denied" }))).toMatchObject({ reason: "forbidden" })
    expect(yield* Effect.flip(clientOf("denied"))).toMatchObject({ reason: "forbidden" })
  }).finally(() => strict.stop())
})
