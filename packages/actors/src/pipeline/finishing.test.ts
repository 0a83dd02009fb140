import { gridGraph } from "@hublabel/core/testing"
import * as Effect from "effect/Effect"
import { expect, test } from "vitest"
import { simulatedCluster } from "../../testing/simulated-cluster.ts"
import { fibersForThreads } from "../runtime/placement.ts"
import { Disk } from "../storage/disk.ts"
import { memoryDisk } from "../storage/memory-disk.ts"
import { verifyIndex } from "../storage/stored-index.ts"
import { type BuildOptions, buildShard } from "./build.ts"

type Files = Map<string, Uint8Array>
const options = { graph: gridGraph(8, true), output: "/out", threads: 1 }
const on = <A, E>(files: Files, effect: Effect.Effect<A, E>, disk = memoryDisk({ files, locks: new Set() })) =>
  effect.pipe(Effect.provideService(Disk, disk), Effect.provide(fibersForThreads))

/** Two nodes with a disk each. Returns node 0's files, and those of node 1 before each change to them. */
async function finishedBuild() {
  const files: Files[] = [new Map(), new Map()]
  const moments: Files[] = []
  const disk = memoryDisk({ files: files[1], locks: new Set() })
  const noted =
    <A extends unknown[], R>(call: (...args: A) => R) =>
    (...args: A) => {
      moments.push(new Map(files[1]))
      return call(...args)
    }
  const watched = { ...disk, draft: noted(disk.draft), remove: noted(disk.remove) }
  const cluster = simulatedCluster({ nodes: 2, seed: 1 })
  const [report] = await Effect.runPromise(
    cluster.run((node) => on(files[node], buildShard(options), node === 1 ? watched : undefined)),
  )
  return { report, others: files[0], moments: [...moments, files[1]] }
}

const restartAlone = (files: Files, changes: Partial<BuildOptions> = {}) => {
  const exchange = simulatedCluster({ nodes: 2, seed: 1, timeouts: { joinMs: 30 } }).layer(1)
  return Effect.runPromise(Effect.result(on(files, Effect.provide(buildShard({ ...options, ...changes }), exchange))))
}

test("a node that restarts once it knew all shards to be written finishes alone, and before that it cannot", async () => {
  const { report, others, moments } = await finishedBuild()
  const outcomes = new Set<string>()
  for (const files of moments) {
    const knew = [...files.keys()].some((name) => name.includes("manifest"))
    outcomes.add(files.has("/out/manifest.json") ? "published" : knew ? "noted" : "unsure")
    const result = await restartAlone(files)
    if (!knew) {
      expect(result).toMatchObject({ failure: { reason: "NodeMissing" } })
      continue
    }
    expect(result).toMatchObject({
      success: { digest: report.digest, notes: [expect.stringContaining("earlier run")] },
    })
    expect([...files.keys()].sort()).toEqual(["/out/manifest.json", expect.stringMatching(/shard-1-of-2/)])
    await Effect.runPromise(on(new Map([...others, ...files]), verifyIndex("/out", 64)))
  }
  expect([...outcomes]).toEqual(["unsure", "noted", "published"])
})

test("the shard of another graph or order is no finished build", async () => {
  const files = (await finishedBuild()).moments.at(-1) as Files
  for (const changes of [{ graph: gridGraph(8, true, 5) }, { order: "degree" as const }]) {
    expect(await restartAlone(files, changes)).toMatchObject({ failure: { reason: "NodeMissing" } })
  }
})
