import { spawnSync } from "node:child_process"
import { totalmem } from "node:os"
import { reserveArena } from "@hublabel/core"
import { gridGraph } from "@hublabel/core/testing"
import * as Deferred from "effect/Deferred"
import * as Effect from "effect/Effect"
import { expect, test } from "vitest"
import { simulatedCluster } from "../../testing/simulated-cluster.ts"
import { alone, Exchange } from "../cluster/exchange/exchange.ts"
import { Host } from "../machine/host.ts"
import { buildShard } from "../pipeline/build.ts"
import { fibersForThreads } from "../runtime/placement.ts"
import { diskInMemory } from "../storage/memory-disk.ts"
import type { BuildProgress } from "./journal.ts"
import { overheadBytes } from "./memory-budget.ts"

const host = Effect.runSync(Host)

test("a node that starts again has given back the tables of its last attempt", async () => {
  // A broom, ranked from the tip of its handle. Each bristle has the whole handle for hubs, at 8 bytes a label.
  const handle = 400
  const ids = Array.from({ length: 25_000 }, (_, id) => id)
  const graph = { edges: ids.slice(1).map((id) => [Math.min(id - 1, handle), id] as const), directed: false }
  const tableBytes = 8 * handle * ids.length
  const resident: number[] = []
  const labeled = Deferred.makeUnsafe<void>()
  const measuredTwice = Deferred.makeUnsafe<void>()
  const residentBytes = () => {
    if (resident.push(host.residentBytes()) === 2) Deferred.doneUnsafe(measuredTwice, Effect.void)
    return resident[resident.length - 1]
  }
  const onProgress = ({ phase }: BuildProgress) =>
    phase === "writing" ? Effect.andThen(Deferred.succeed(labeled, undefined), Effect.never) : Effect.void
  // As when a peer comes back: the body is interrupted, and runs again.
  const exchange = Exchange.of({
    ...alone,
    session: (_, body) => Effect.andThen(Effect.raceFirst(Deferred.await(labeled), body(alone)), body(alone)),
  })
  const options = { graph, order: { ids }, output: "/out", threads: 1, checkpointSeconds: Infinity }
  await Effect.raceFirst(Deferred.await(measuredTwice), buildShard(options, onProgress)).pipe(
    Effect.provideService(Exchange, exchange),
    Effect.provideService(Host, { ...host, residentBytes }),
    Effect.provide(diskInMemory),
    Effect.runPromise,
  )
  expect(resident[1] - resident[0]).toBeLessThan(tableBytes / 2)
})

test("a process whose tables reserve more than the machine has can still start a program", () => {
  const tables = Array.from({ length: 16 }, () => reserveArena(false, Math.floor(totalmem() / 4 / 8)))
  expect(spawnSync(process.execPath, ["--version"]).error).toBeUndefined()
  expect(tables.reduce((sum, { entries }) => sum + entries.byteLength, 0)).toBeGreaterThan(totalmem())
})

test("broadcasts count against the limit, and supersteps stop growing so that they fit", async () => {
  const graph = gridGraph(24, false)
  const build = (algorithm: "lcc" | "dgll", tableBytes: number) => {
    const maxMemory = overheadBytes(graph.vertices.length, 1) + tableBytes
    const options = { graph, order: "degree", algorithm, peel: false, eta: 0, threads: 1, maxMemory } as const
    return simulatedCluster({ nodes: 4, seed: 1 })
      .run(() => Effect.result(buildShard({ ...options, output: "/out", checkpointSeconds: Infinity })))
      .pipe(
        Effect.provideService(Host, { ...host, residentBytes: () => 0 }),
        Effect.provide([diskInMemory, fibersForThreads]),
        Effect.runPromise,
      )
  }
  const [roomy] = await build("lcc", 2 ** 30)
  // LCC has one superstep, so each node receives all that the others ever send. Its own tables are far smaller.
  const sentBytes = roomy._tag === "Success" ? roomy.success.nodes.reduce((sum, node) => sum + node.sentBytes, 0) : 0
  expect(await build("lcc", sentBytes)).toContainEqual(
    expect.objectContaining({ failure: expect.objectContaining({ reason: "memory" }) }),
  )
  expect((await build("dgll", 0.8 * sentBytes)).map(({ _tag }) => _tag)).toEqual(Array(4).fill("Success"))
})
