import { join } from "node:path"
import {
  ALGORITHMS,
  build,
  buildShard,
  fibersForThreads,
  mergeIndex,
  Nats,
  natsExchangeLayer,
  verifyIndex,
} from "@hublabel/actors"
import { startTestServer } from "@hublabel/actors/testing"
import { gridGraph, shuffled } from "@hublabel/core/testing"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { afterAll, describe, expect, test } from "vitest"
import { scratchDirectory } from "./support/cli.ts"

// Every node has its own connection to a real server, whose small payloads make every large message travel in parts.
const server = await startTestServer({ maxPayload: 64 * 1024 })
afterAll(() => server.stop())
const run = <A, E>(effect: Effect.Effect<A, E>) => Effect.runPromise(Effect.provide(effect, fibersForThreads))

async function buildOn(nodes: number, options) {
  const output = scratchDirectory()
  const exchange = (node: number) =>
    Layer.provide(natsExchangeLayer({ job: output, node, nodes }), Nats.layer(server.options))
  const builds = Array.from({ length: nodes }, (_, node) =>
    Effect.provide(buildShard({ ...options, output, threads: 1 }), exchange(node)),
  )
  const [report] = await run(Effect.all(builds, { concurrency: "unbounded" }))
  return { output, report }
}

const alone = (options) => run(build({ ...options, output: join(scratchDirectory(), "alone.hl") }))

describe.each([false, true])("directed: %s", (directed) => {
  const graph = gridGraph(24, directed, 0)
  const options = { graph, order: { ids: shuffled(graph.vertices, 1) }, psi: 2 }

  test.each([1, 2, 3, 4, 7])("every canonical algorithm gives the one-machine digest on %i nodes", async (nodes) => {
    const { digest } = await alone(options)
    for (const [at, algorithm] of ALGORITHMS.filter((name) => name !== "parapll").entries()) {
      const { report } = await buildOn(nodes, { ...options, algorithm, peel: (at + nodes) % 2 === 0 })
      expect(report.digest, algorithm).toBe(digest)
    }
  })

  test("more nodes than vertices", async () => {
    const tiny = {
      graph: {
        edges: [
          [1, 2, 5],
          [2, 3, 2 ** 40],
        ],
        directed,
      },
    }
    const { output } = await buildOn(7, tiny)
    const merged = join(scratchDirectory(), "merged.hl")
    await run(mergeIndex(output, merged))
    expect((await run(verifyIndex(merged, 3))).info.digest).toBe((await alone(tiny)).digest)
  })
})

test("each node holds about its share, the common table aside", async () => {
  const { report } = await buildOn(4, { graph: gridGraph(40, false), eta: 0, peel: false, order: "betweenness" })
  expect(report.nodes.map((node) => node.heldLabels)).toEqual(report.nodes.map((node) => node.labels))
  expect(Math.max(...report.nodes.map((node) => node.labels))).toBeLessThan((1.3 * report.labels) / 4)
})
