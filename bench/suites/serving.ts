// The paper's query table from real `hublabel serve` processes, and what the service costs over its yardsticks.
import { execFileSync } from "node:child_process"
import { join } from "node:path"
import { connectNats, type Nats, privateServer } from "@hublabel/actors"
import { idOf, seededRandom } from "@hublabel/core"
import {
  type DistanceIndex,
  inGraphUnits,
  localIndex,
  MODES,
  type Mode,
  openLocal,
  randomVertices,
  remoteIndex,
} from "@hublabel/query"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { HUBLABEL } from "../support/bench.ts"
import { type Cell, mebibytes, paragraphs, ratio, table } from "../support/markdown.ts"
import { startReady } from "../support/start-ready.ts"

const NODES = 3
const BATCH_PAIRS = 1_000_000
const MATRIX_SIDE = 1000
const BATCH_ROUNDS = 5
const SINGLE_ROUNDS = 5000
/** Until the garbage collector has run, each matrix is written to pages that the system has yet to hand out. */
const MATRIX_ROUNDS = 41

type Index = DistanceIndex["Service"]
/** Draws whole-number ids. */
type Draw = (count: number) => Uint32Array
/** Makes its input, and returns the work to time. */
type Contender = () => Effect.Effect<unknown, unknown>

/** Each contender's times in ms, ascending. They take turns, after a fifth as many turns to warm up. */
const race = Effect.fnUntraced(function* (rounds: number, contenders: ReadonlyArray<Contender>) {
  const times = contenders.map((): number[] => [])
  for (let round = -Math.ceil(rounds / 5); round < rounds; round++) {
    for (const [at, contender] of contenders.entries()) {
      const work = contender()
      const start = performance.now()
      yield* work
      if (round >= 0) times[at].push(performance.now() - start)
    }
  }
  return times.map((ms) => ms.sort((a, b) => a - b))
})

const quantile = (ms: ReadonlyArray<number>, share: number): number => ms[Math.floor(share * (ms.length - 1))]
const median = (ms: ReadonlyArray<number>): number => quantile(ms, 0.5)
const micros = (ms: number): string => `${(1000 * ms).toFixed(0)} µs`
const millis = (ms: number): string => `${ms.toFixed(1)} ms`
const rate = (ms: ReadonlyArray<number>): string => `${(BATCH_PAIRS / median(ms) / 1000).toFixed(2)} M/s`

const pidsIn = (said: string): string[] => [...said.matchAll(/\(pid (\d+)\)/g)].map(([, pid]) => pid)

const residentBytes = (pid: string): number =>
  1024 * Number(execFileSync("ps", ["-o", "rss=", "-p", pid], { encoding: "utf8" }))

const batchOn =
  (index: Index, draw: Draw): Contender =>
  () =>
    index.distances(draw(2 * BATCH_PAIRS))

/** One request at a time from a plain NATS client, which parses the reply. */
const singleOn =
  ({ connection }: Nats["Service"], subject: string, draw: Draw): Contender =>
  () => {
    const [from, to] = Array.from(draw(2), String)
    return Effect.promise(async () =>
      (await connection.request(subject, JSON.stringify({ from, to }), { timeout: 60_000 })).json(),
    )
  }

const measureAll = Effect.fnUntraced(function* (path: string): Effect.fn.Return<string, unknown, Scope.Scope> {
  const [one, all] = yield* Effect.forEach([1, undefined], (threads) => openLocal(path, { threads }))
  const [oneThread, allCores] = [one, all].map((shard) => inGraphUnits(localIndex(shard)))
  const { ids } = one.data.graph
  const numbers = Uint32Array.from({ length: ids.count }, (_, vertex) => Number(idOf(ids, vertex)))
  const random = seededRandom(1)
  const draw: Draw = (count) => Uint32Array.from(randomVertices(count, ids.count, random), (vertex) => numbers[vertex])

  const { url } = yield* privateServer()
  const nats = yield* connectNats({ url })
  yield* startReady([process.execPath, join(import.meta.dirname, "serving-echo.ts"), url])

  const measureMode = Effect.fnUntraced(function* (mode: Mode, nodes: number) {
    const name = `${mode}-${nodes}`
    const said = yield* startReady([
      ...HUBLABEL,
      "serve",
      path,
      "--name",
      name,
      "--mode",
      mode,
      "--nodes",
      `${nodes}`,
      "--nats",
      url,
    ])
    const pids = pidsIn(said)
    const idleBytes = Math.max(...pids.map(residentBytes))
    const remote = inGraphUnits(yield* remoteIndex(nats, name))
    const [single, echo] = yield* race(
      SINGLE_ROUNDS,
      [`hublabel.graph.${name}.distance`, "echo"].map((subject) => singleOn(nats, subject, draw)),
    )
    const yardsticks = nodes === 1 ? [oneThread, allCores] : []
    const [bulk, ...local] = yield* race(
      BATCH_ROUNDS,
      [remote, ...yardsticks].map((index) => batchOn(index, draw)),
    )
    const memory = [idleBytes, Math.max(...pids.map(residentBytes))].map(mebibytes)
    const row: Cell[] = [
      mode.toUpperCase(),
      nodes,
      rate(bulk),
      micros(median(single)),
      micros(quantile(single, 0.99)),
      ...memory,
    ]
    return { row, single, echo, bulk, local }
  }, Effect.scoped)

  const { row, single, echo, bulk, local } = yield* measureMode("qlsn", 1)
  const others = yield* Effect.forEach(MODES, (mode) => measureMode(mode, NODES))
  const [matrix] = yield* race(MATRIX_ROUNDS, [() => oneThread.matrix(draw(MATRIX_SIDE), draw(MATRIX_SIDE))])
  const [batch] = yield* race(BATCH_ROUNDS, [batchOn(oneThread, draw)])

  const versus = (what: string, ms: number, yardstick: string): Cell[] => [
    what,
    millis(ms),
    yardstick,
    millis(median(batch)),
    `${ratio(median(batch), ms)} as fast`,
  ]
  const bulkVersus = (yardstick: string, ms: number[]): Cell[] => [
    "QLSN bulk",
    rate(bulk),
    yardstick,
    rate(ms),
    `${ratio(median(ms), median(bulk))} the rate`,
  ]
  return paragraphs(
    table(
      ["Mode", "Nodes", "Bulk throughput", "Single p50", "Single p99", "Largest node, idle", "After the load"],
      [row, ...others.map((other) => other.row)],
    ),
    table(
      ["What", "Measured", "Yardstick", "Measured", "Ratio"],
      [
        [
          "QLSN single, p50",
          micros(median(single)),
          "Bare NATS echo",
          micros(median(echo)),
          `${ratio(median(single), median(echo))} the time`,
        ],
        bulkVersus("Batch in process, 1 thread", local[0]),
        bulkVersus(`Batch in process, ${all.workers.size} threads`, local[1]),
        versus("1000 × 1000 matrix, median", median(matrix), "A million random pairs, 1 thread"),
        versus("The same, slowest run", quantile(matrix, 1), "The same"),
      ],
    ),
    "The client, the NATS server and all nodes share one machine. Bulk is a million random pairs in the packed form. " +
      "Singles are JSON requests from a plain client, one at a time. Memory is a process's resident set.",
  )
})

/** The index's ids must be whole numbers below 2^32. */
export const run = (context: { index: string; scratch: string }): Promise<string> =>
  Effect.runPromise(Effect.scoped(measureAll(context.index)))
