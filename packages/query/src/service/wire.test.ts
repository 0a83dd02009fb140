import { CONTENT_TYPES, fibersForThreads, Nats } from "@hublabel/actors"
import { Observer, startTestServer } from "@hublabel/actors/testing"
import { bytesOf, seededRandom } from "@hublabel/core"
import { gridGraph } from "@hublabel/core/testing"
import { checkGraphName, serve } from "@hublabel/query"
import * as Effect from "effect/Effect"
import { pack, unpack } from "msgpackr"
import { afterAll, expect, test } from "vitest"
import { expectExact } from "../../testing/contract.ts"
import { indexFile, run, serveNodes } from "../../testing/fixtures.ts"
import { askJson, clientOf, plain, runOn } from "../../testing/service.ts"

const server = await startTestServer({ maxPayload: 65_536 })
afterAll(() => server.stop())

const path = await run(
  indexFile({
    edges: [
      [1, 2, "0.1"],
      [2, 12, "0.2"],
      [3, 1, 5],
    ],
  }),
)

const EXAMPLES = [
  ["distance", { from: "1", to: 12 }, { distance: 0.3 }],
  ["distance", { from: "2", to: "1" }, { distance: null }],
  ["distance", { from: "1", to: "12", stored: true }, { distance: 3 }],
  [
    "distances",
    {
      pairs: [
        ["1", "2"],
        [2, 1],
      ],
    },
    { distances: [0.1, null] },
  ],
  ["path", { from: 1, to: "12" }, { distance: 0.3, path: ["1", "2", "12"] }],
  ["path", { from: "2", to: "1" }, { distance: null, path: [] }],
  ["matrix", { from: ["1"], to: ["2", "12", "3"] }, { distances: [[0.1, 0.3, null]] }],
  ["nearest", { from: "1", among: ["12", "2"], k: 1, within: null }, { nearest: [{ id: "2", distance: 0.1 }] }],
  ["ids", { offset: 1 }, { ids: ["2", "3", "12"] }],
] as const

test("JSON, MessagePack and the packed form give the documented replies", () =>
  runOn(server, function* () {
    const { build } = yield* serve({ path, name: "forms" })
    for (const [operation, request, reply] of EXAMPLES) {
      const subject = `hublabel.graph.forms.${operation}`
      expect((yield* plain(subject, request)).string()).toBe(JSON.stringify(reply))
      expect(unpack((yield* plain(subject, pack(request), "application/msgpack")).data)).toEqual(reply)
    }
    expect(yield* askJson("forms", "info", "")).toMatchObject({ vertices: 4, mode: "qlsn", nodes: 1, build })

    const packed = yield* plain(
      "hublabel.graph.forms.distances",
      bytesOf(Uint32Array.of(1, 12, 2, 1)),
      CONTENT_TYPES.uint32,
    )
    expect([...packed.data]).toEqual([...bytesOf(Uint32Array.of(3, 0xffffffff))])
    const headers = ["Content-Type", "Hublabel-Decimals", "Hublabel-Build"].map((name) => packed.headers?.get(name))
    expect(headers).toEqual([CONTENT_TYPES.uint32, "1", build])

    const { targets } = yield* askJson("forms", "nearest", { from: 1, among: [2, 12], prepare: true })
    expect((yield* askJson("forms", "nearest", { from: 2, targets, k: 1 })).nearest).toEqual([{ id: "2", distance: 0 }])
  }))

test("JSON carries the digits that a double would lose", () =>
  runOn(server, function* () {
    yield* serve({ path: yield* indexFile({ edges: [[1, 2, "9000000000000.001"]] }), name: "digits" })
    expect((yield* plain("hublabel.graph.digits.distance", { from: 1, to: 2 })).string()).toBe(
      '{"distance":9000000000000.001}',
    )
  }))

test("a refusal has the service error headers, and names its cause, its limit and its flag", () =>
  runOn(server, function* () {
    const limits = { maxPairs: 2, maxCells: 40_000, maxTargets: 2, targetsMemory: 1 }
    yield* serve({ path, name: "strict", limits, threads: 1 })
    const ones = (length: number) => Array(length).fill(1)
    const { targets: evicted } = yield* askJson("strict", "nearest", { from: 1, among: [2], prepare: true })
    for (const [operation, request, status, code, message] of [
      ["distance", "{", "400", "bad_request", /not JSON/],
      ["distance", { from: 1 }, "400", "bad_request", /to/],
      ["distance", { from: 1, to: 1.5 }, "400", "bad_request", /to/],
      ["distance", { from: 1, to: "x\r\ny" }, "404", "unknown_vertex", /no vertex "x\\r\\ny"/],
      ["nearest", { from: 1 }, "400", "bad_request", /either "among"/],
      ["nearest", { from: 1, targets: evicted }, "410", "unknown_targets", /again/],
      ["nearest", { from: 1, among: ones(3) }, "413", "too_large", /limit is 2.*--max-targets/],
      ["distances", { pairs: ones(900).map(() => [1, 2]) }, "413", "too_large", /900 pairs.*limit is 2.*--max-pairs/],
      ["matrix", { from: ones(201), to: ones(200) }, "413", "too_large", /limit is 40000.*--max-cells/],
      ["matrix", { from: ones(200), to: ones(200) }, "413", "too_large", /max_payload/],
    ] as const) {
      const reply = yield* plain(`hublabel.graph.strict.${operation}`, request)
      expect(reply.json()).toMatchObject({ error: { code, message: expect.stringMatching(message) } })
      expect(reply.headers?.get("Nats-Service-Error-Code")).toBe(status)
      expect(reply.headers?.get("Nats-Service-Error")).toMatch(message)
    }
    // The client stays within the same limits by itself.
    const index = yield* clientOf("strict")
    expect(yield* index.distances(ones(9).map(() => [1, 2]))).toEqual(new Float64Array(9).fill(0.1))
    expect(yield* (yield* index.prepareTargets([3, 12, 2])).nearest(1, { k: 1 })).toEqual([{ id: "2", distance: 0.1 }])
  }))

test.each(["", "a.b", "*", ">", "a b", "a\r\nPUB x 0", "-a", "x".repeat(65)])("%j is no graph name", async (name) => {
  await runOn(server, function* () {
    for (const use of [checkGraphName(name), serve({ path, name }), clientOf(name)]) {
      expect(yield* Effect.flip(use)).toMatchObject({
        reason: "bad_request",
        message: expect.stringMatching(/not a graph name.* 64 letters.* with a letter/),
      })
    }
  })
})

test("the services API finds the service, and it and the metrics count requests and errors", () =>
  runOn(server, function* () {
    const seen = new Observer()
    yield* Effect.provideContext(serve({ path, name: "seen" }), seen.context)
    yield* askJson("seen", "distance", { from: 1, to: 2 })
    yield* askJson("seen", "distance", { from: 1, to: 99 })
    for (const outcome of ["ok", "unknown_vertex"])
      expect(seen.total("hublabel_queries_total", { graph: "seen", operation: "distance", outcome })).toBe(1)

    const { connection, client } = yield* Nats
    const services = connection.services.client({
      strategy: client.RequestStrategy.Count,
      maxMessages: 1,
      maxWait: 60_000,
    })
    const first = <A>(replies: Promise<AsyncIterable<A>>) =>
      Effect.promise(async () => (await Array.fromAsync(await replies))[0])
    const { id, metadata } = yield* first(services.ping())
    expect(metadata).toMatchObject({ graph: "seen", mode: "qlsn" })
    expect((yield* first(services.info("hublabel"))).endpoints.map(({ subject }) => subject)).toContain(
      "hublabel.graph.seen.matrix",
    )
    const { endpoints } = yield* first(services.stats("hublabel", id))
    expect(endpoints?.[0]).toMatchObject({ name: "distance", num_requests: 2, num_errors: 1 })
  }))

test.each(["qfdl", "qdol"] as const)(
  "mutated messages to %s nodes get results or typed errors, and stop nothing",
  (mode) =>
    runOn(server, function* () {
      const graph = gridGraph(6, true, 0)
      const name = `mutated-${mode}`
      const [
        {
          value: { build },
        },
      ] = yield* Effect.provide(serveNodes({ path: yield* indexFile(graph), name, mode, nodes: 3 }), fibersForThreads)
      const numbers = { distances: [1, 2, 3, 4], matrix: [4, 1, 2, 3, 4, 5, 6, 7, 8], path: [1, 9], info: [1] }
      // What the routers really send.
      const toShards = new Map<string, readonly [string, Uint8Array, string]>()
      const spy = (yield* Nats).connection.subscribe(`hublabel.shard.${name}.${build}.>`, {
        callback: (_, { subject, data }) => void toShards.set(subject, [subject, data.slice(), ""]),
      })
      yield* expectExact(yield* clientOf(name), graph)
      spy.unsubscribe()
      expect(new Set([...toShards.keys()].map((subject) => subject.split(".").at(-1))).size).toBe(
        mode === "qfdl" ? 4 : 3,
      )
      const originals = [
        ...EXAMPLES.flatMap(([operation, request]) => [
          [`hublabel.graph.${name}.${operation}`, Buffer.from(JSON.stringify(request)), CONTENT_TYPES.json] as const,
          [`hublabel.graph.${name}.${operation}`, pack(request), CONTENT_TYPES.msgpack] as const,
        ]),
        ...Object.entries(numbers).flatMap(([operation, values]) => [
          [`hublabel.graph.${name}.${operation}`, bytesOf(Uint32Array.from(values)), CONTENT_TYPES.uint32] as const,
          [`hublabel.graph.${name}.${operation}`, bytesOf(Float64Array.from(values)), CONTENT_TYPES.float64] as const,
        ]),
        ...toShards.values(),
      ]
      const random = seededRandom(7)
      const below = (limit: number) => Math.floor(random() * limit)
      const types = [...Object.values(CONTENT_TYPES), "text/html"]
      const mutants = Array.from({ length: 3000 }, () => {
        const [subject, original, type] = originals[below(originals.length)]
        const bytes = [...original]
        for (let edit = below(3); edit >= 0; edit--)
          bytes.splice(
            below(bytes.length),
            [0, 1, 1, 1, 4][below(5)],
            ...(below(4) ? [below(below(2) ? 256 : 58)] : []),
          )
        return plain(subject, Uint8Array.from(bytes), below(10) === 0 ? types[below(types.length)] : type)
      })
      const statuses = (yield* Effect.all(mutants, { concurrency: 16 })).map(
        (reply) => reply.headers?.get("Nats-Service-Error-Code") || "ok",
      )
      expect(statuses).toEqual(expect.arrayContaining(["ok", "400", "404"]))
      expect(statuses.filter((status) => !["ok", "400", "404", "410"].includes(status))).toEqual([])
      yield* expectExact(yield* clientOf(name), graph)
    }),
)

test("a reply that makes no sense is a typed error", () =>
  runOn(server, function* () {
    const info = { ...(yield* serve({ path, name: "genuine" })) }
    const { connection } = yield* Nats
    connection.subscribe("hublabel.graph.impostor.>", {
      callback: (_, message) =>
        message.respond(JSON.stringify(message.subject.endsWith("info") ? info : { distances: [1, 2, 3] })),
    })
    const index = yield* clientOf("impostor")
    for (const query of [index.distance(1, 2), index.matrix([1], [2]), index.path(1, 2), index.nearest(1, [2])]) {
      expect(yield* Effect.flip(query)).toMatchObject({
        reason: "internal",
        message: expect.stringContaining("malformed"),
      })
    }
  }))
