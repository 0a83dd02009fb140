import { mkdtempSync, readdirSync, rmSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { gridGraph } from "@hublabel/core/testing"
import * as Effect from "effect/Effect"
import { afterAll, expect, test } from "vitest"
import { smallAsLarge } from "../../testing/crews.ts"
import { simulateBuilds } from "../../testing/simulated-builds.ts"
import { type SimulationOptions, simulatedCluster } from "../../testing/simulated-cluster.ts"
import { fibersForThreads } from "../runtime/placement.ts"
import { verifyIndex } from "../storage/stored-index.ts"
import { type BuildOptions, build, buildShard } from "./build.ts"

const root = mkdtempSync(join(tmpdir(), "hublabel-simulation-"))
afterAll(() => rmSync(root, { recursive: true }))
const run = <A, E>(effect: Effect.Effect<A, E>) =>
  effect.pipe(Effect.provide(fibersForThreads), smallAsLarge, Effect.runPromise)

/** The production actors on every node, with a checkpoint after every superstep. */
async function simulate(simulation: SimulationOptions, options: Omit<BuildOptions, "output">) {
  const output = mkdtempSync(join(root, "shards-"))
  const cluster = simulatedCluster(simulation)
  const reports = await run(cluster.run(() => buildShard({ threads: 2, checkpointSeconds: 0, ...options, output })))
  expect(readdirSync(output)).toHaveLength(simulation.nodes + 1)
  return { output, reports, crashed: cluster.crashed }
}

const alone = (options: Omit<BuildOptions, "output">) => run(build({ ...options, output: join(root, "alone.hl") }))

test("whatever the faults and the flags, a build gives the definition's labeling or a fitting error, and recovers", () => {
  const seen = new Set<string>()
  for (let seed = 0; seed < 80; seed++) {
    const { violation, events } = simulateBuilds(seed)
    expect(violation, `npm run test:simulation -- --from ${seed} --seeds 1 --trace`).toBeUndefined()
    for (const event of events) seen.add(event)
  }
  const faults = ["crash", "partition", "failed read", "failed write", "second writer"]
  expect([...seen]).toEqual(expect.arrayContaining([...faults, "BuildError memory", "IndexError locked", "resumed"]))
})

test("one seed gives one trace, with every time and every write", () => {
  const seeds = [1, 2, 3, 4, 5, 6]
  const traces = seeds.map((seed) => simulateBuilds(seed).trace.join("\n"))
  expect(seeds.toReversed().map((seed) => simulateBuilds(seed).trace.join("\n"))).toEqual(traces.toReversed())
  expect(new Set(traces).size).toBe(seeds.length)
  expect(traces.join()).toMatch(/node 1 .* suffers .*"crash".* commits /s)
})

test.each([
  { nodes: 64, side: 9, directed: true, algorithm: "hybrid", order: "degree", eta: 4 },
  { nodes: 16, side: 20, directed: false, algorithm: "dgll", order: "degree", eta: 4 },
  { nodes: 3, side: 47, directed: true, algorithm: "auto", order: "auto", eta: 4 },
  { nodes: 7, side: 25, directed: false, algorithm: "auto", order: "auto", eta: undefined },
] as const)(
  "$nodes nodes that crash reach the one-machine digest by $algorithm",
  async ({ nodes, side, directed, ...rest }) => {
    const options = { ...rest, graph: gridGraph(side, directed, 0), threads: 1, psi: 3 }
    const { reports, crashed } = await simulate({ nodes, seed: nodes, crashes: 2 }, options)
    expect(crashed).toHaveLength(2)
    expect(reports[nodes - 1].digest).toBe((await alone(options)).digest)
  },
)

test.each([false, true])(
  "nodes that crash sweep unit weights to the one-machine digest (directed: %s)",
  async (directed) => {
    const grid = gridGraph(26, directed)
    const graph = { ...grid, edges: grid.edges.map(([from, to]): [number, number, number] => [from, to, 1]) }
    const options = { graph, order: "degree", psi: directed ? 0 : 1000, beta: 1 } as const
    const { reports, crashed } = await simulate({ nodes: 3, seed: 5, crashes: 1 }, options)
    expect(crashed).toHaveLength(1)
    expect(reports[0]).toMatchObject({
      coreVertices: 26 * 26,
      digest: (await alone({ ...options, algorithm: "pll" })).digest,
    })
  },
)

test("distributed paraPLL is exact but has redundant labels", async () => {
  const options = { graph: gridGraph(20, true), order: "degree" } as const
  const { output, reports } = await simulate({ nodes: 4, seed: 1, crashes: 1 }, { ...options, algorithm: "parapll" })
  expect((await run(verifyIndex(output, 400))).info.canonical).toBe(false)
  expect(reports[0].labels).toBeGreaterThan((await alone(options)).labels)
})

test("PLaNT sends no labels but those of the Common Label Table", async () => {
  const options = { graph: gridGraph(40, false), order: "degree", peel: false, checkpointSeconds: Infinity } as const
  const sent = async (algorithm: "plant" | "dgll", eta: number) =>
    (await simulate({ nodes: 2, seed: 1 }, { ...options, algorithm, eta })).reports[0].nodes[0].sentBytes
  const { labels } = await alone(options)
  expect(await sent("plant", 0)).toBeLessThan(labels / 20)
  expect(await sent("plant", 4)).toBeGreaterThan(1600 * 8)
  expect(await sent("dgll", 0)).toBeGreaterThan((8 * labels) / 2)
})
