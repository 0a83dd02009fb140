import { graphFromEdges } from "@hublabel/core"
import { definedLabels, gridGraph, randomGraph, shuffled, storedLabels } from "@hublabel/core/testing"
import * as Effect from "effect/Effect"
import { describe, expect, test } from "vitest"
import { smallAsLarge } from "../../testing/crews.ts"
import { simulatePacedBuild } from "../../testing/paced-cluster.ts"
import { simulatedCluster } from "../../testing/simulated-cluster.ts"
import { alone } from "../cluster/exchange/exchange.ts"
import { buildIndex, buildShard } from "../pipeline/build.ts"
import { fibersForThreads } from "../runtime/placement.ts"
import { diskInMemory } from "../storage/memory-disk.ts"
import { loadIndex } from "../storage/stored-index.ts"
import { nextStep } from "./handover.ts"
import { overheadBytes } from "./memory-budget.ts"
import { Shares } from "./shares.ts"

test("nodes that peel and derive by region reach one machine's core, order and labels", async () => {
  for (let seed = 0; seed < 40; seed++) {
    const graph = seed % 4 === 0 ? gridGraph(7, seed % 8 === 0, 0) : randomGraph(seed, 40)
    const order = seed % 3 === 0 ? { ids: shuffled(graph.vertices, seed) } : "sampled"
    const options = { graph, order, threads: 1, eta: [undefined, 0, 3][seed % 5], checkpointSeconds: Infinity } as const
    const cluster = simulatedCluster({ nodes: 2 + (seed % 5), seed, maxDelayTurns: 0, duplicateRate: 0 })
    const { single, reports, indexes } = await Effect.all({
      single: buildIndex({ ...options, output: "/one" }, undefined),
      reports: cluster.run(() => buildShard({ ...options, output: "/all" })),
      indexes: Effect.forEach(["/one", "/all"], loadIndex),
    }).pipe(smallAsLarge, Effect.provide([diskInMemory, fibersForThreads]), Effect.runPromise)
    expect(reports[0].coreVertices, `seed ${seed}`).toBe(single.coreVertices)
    expect(indexes[1].order, `seed ${seed}`).toEqual(indexes[0].order)
    expect(storedLabels(indexes[1]), `seed ${seed}`).toEqual(definedLabels(graph, indexes[0].order))
  }
})

describe("on clocks that go by counted work", () => {
  // Blocks with long streets, as in a town: most vertices have two neighbours.
  const blocks = gridGraph(30, false)
  const edges = blocks.edges.flatMap(([from, to, weight], street) => {
    const stops = [from, ...Array.from({ length: 24 }, (_, stop) => 1000 + 24 * street + stop), to]
    return stops.slice(1).map((stop, at) => [stops[at], stop, weight + at] as const)
  })
  const { graph } = graphFromEdges(edges, { directed: false })
  const order = Int32Array.from([
    ...shuffled([...Array(graph.vertexCount).keys()].slice(0, 900), 1),
    ...shuffled([...Array(graph.vertexCount).keys()].slice(900), 1),
  ])
  const build = (speeds: number[], more = {}) =>
    simulatePacedBuild({ graph, order, speeds, nanosPerWork: 100, ...more })
  const most = ({ report }: ReturnType<typeof build>, of: "work" | "heldLabels" | "labels") =>
    Math.max(...report.nodes.map((node) => node[of]))
  const [one, four] = [build([1]), build([1, 1, 1, 1])]

  test("each of four nodes does and holds about a quarter, and no label of the fringe is sent", () => {
    expect(four.report.digest).toBe(one.report.digest)
    expect(most(four, "work")).toBeLessThan((1.3 * most(one, "work")) / 4)
    expect(most(four, "heldLabels")).toBeLessThan((1.6 * one.report.labels) / 4)
    expect(four.report.nodes[0].receivedBytes).toBeLessThan(one.report.labels)
  })

  test("a node at a quarter of the speed does not set the pace", () => {
    const slow = build([1, 0.25, 1, 1])
    expect(slow.report.digest).toBe(one.report.digest)
    // The same labels are split in another way, so these shards must never pass for the others.
    expect(slow.shardsName).not.toBe(four.shardsName)
    expect(slow.millis).toBeLessThan(1.5 * four.millis)
  })

  test("nor does one that slows down after the regions are drawn", () => {
    const slowed = build([1, 1, 1, 1], { later: { afterMillis: four.millis / 4, speeds: [1, 1, 1, 0.25] } })
    expect(slowed.report.digest).toBe(one.report.digest)
    // It has done over half of its region when the others learn of it. With no handover it would take 3.2 times as long.
    expect(slowed.report.nodes[3].labels).toBeLessThan(0.85 * four.report.nodes[3].labels)
    expect(slowed.millis).toBeLessThan(2 * four.millis)
  })

  test("with too little memory for the whole core, nodes split the rest of it by hub and fetch the rows they need", () => {
    const small = graphFromEdges(gridGraph(30, false).edges, { directed: false }).graph
    const inOrder = Int32Array.from(shuffled([...Array(900).keys()], 1))
    const withRoom = (bytes: number) =>
      simulatePacedBuild({
        graph: small,
        order: inOrder,
        speeds: Array(8).fill(1),
        options: { maxMemory: overheadBytes(900, 1) + bytes },
      })
    const roomy = withRoom(2 ** 28)
    const tight = withRoom(16 * most(roomy, "heldLabels"))
    expect(tight.report.digest).toBe(roomy.report.digest)
    expect(tight.report.nodes[0].collectives).toBeGreaterThan(roomy.report.nodes[0].collectives)
  })
})

test("shares follow a node that is clearly slower, ignore noise, and deal every item once", () => {
  const sharesAfter = (millis: number[]) =>
    millis.map((_, node) => {
      const notes = millis.map((each) => ({ value: null, pace: { work: 1e6, millis: each } }))
      const peers = { ...alone, node, nodes: millis.length, allGather: () => Effect.succeed(notes) }
      const shares = new Shares(peers as typeof alone, () => notes[node].pace)
      Effect.runSync(shares.allGather(null))
      return shares
    })
  expect(sharesAfter([100, 130, 90]).map(({ hand }) => hand.join())).toEqual(["1,0,0", "0,1,0", "0,0,1"])
  const uneven = sharesAfter([100, 400, 100])
  expect(uneven.map(({ hand }) => hand.filter(Boolean).length)).toEqual([8, 2, 8])
  expect(uneven[0].hand.map((_, item) => uneven.filter(({ hand }) => hand[item]).length).join("")).toBe("1".repeat(18))
  expect(uneven[0].runs(9).join("")).toBe("000012222")
})

test("regions change hands only when a node would run out, and then so that all finish together", () => {
  const step = (vertices: number[], speeds = [1, 1, 1]) =>
    nextStep(
      vertices.map((each, node) => ({ vertices: each, cost: 10, speed: speeds[node] })),
      false,
      Infinity,
      100,
    )
  expect(step([1000, 700, 1300])).toEqual({ time: 10_000 / 3, handovers: [] })
  expect(step([0, 900, 2100]).handovers).toEqual([{ from: 2, to: 0, vertices: 1000 }])
  expect(step([0, 0, 12]).handovers).toEqual([])
  expect(step([0, 0, 900], [1, 1, 0.25]).handovers.map(({ vertices }) => vertices)).toEqual([400, 400])
})
