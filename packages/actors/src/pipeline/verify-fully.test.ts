import { ChunkWriter, digesterOf, digestOf, Entries, type IndexData, IndexEncoder } from "@hublabel/core"
import { gridGraph, storedLabels } from "@hublabel/core/testing"
import * as Effect from "effect/Effect"
import { expect, test } from "vitest"
import { simulatedCluster } from "../../testing/simulated-cluster.ts"
import { Host } from "../machine/host.ts"
import { fibersForThreads } from "../runtime/placement.ts"
import { Disk } from "../storage/disk.ts"
import { memoryDisk } from "../storage/memory-disk.ts"
import { loadIndex, verifyIndex } from "../storage/stored-index.ts"
import { build, buildShard } from "./build.ts"
import { verifyFully } from "./verify-fully.ts"

const disk = memoryDisk()
const host = { ...Effect.runSync(Host), collectGarbage: () => {} }
const run = <A, E>(effect: Effect.Effect<A, E>) =>
  effect.pipe(
    Effect.provideService(Disk, disk),
    Effect.provideService(Host, host),
    Effect.provide(fibersForThreads),
    Effect.runPromise,
  )
const options = { graph: gridGraph(8, true), order: "degree", threads: 1 } as const
const canonical = await run(Effect.andThen(build({ ...options, output: "/index.hl" }), loadIndex("/index.hl")))

/** Writes the index with one row changed, under checksums and a digest that fit. */
const forge = Effect.fnUntraced(function* (data: IndexData, change: (row: number[]) => number[]) {
  const { graph, order, info } = data
  const encoder = new IndexEncoder(graph)
  const draft = yield* disk.draft("/forged.hl")
  let hasHubTwice = false
  for (const [row, stored] of storedLabels(data).flat().entries()) {
    const words = row === 2 * order[40] ? change(stored) : stored
    hasHubTwice ||= words.length > 2 && words[0] === words[2]
    const [entries, digester, writer] = [new Entries(), digesterOf({ graph, order }), new ChunkWriter()]
    for (let at = 0; at < words.length; at += 2) entries.push(words[at], words[at + 1])
    digester.add(row, entries)
    writer.add(entries)
    yield* draft.write(encoder.add({ ...writer.take(), tally: digester.take() }))
  }
  const claimed = { ...info, labels: encoder.tally.labels, digest: digestOf(encoder.tally, info.decimals) }
  yield* Effect.forEach(encoder.finish(order, claimed), draft.write)
  yield* draft.commit("/forged.hl")
  // Only a hub that is there twice shows without relabeling, since it has one lane.
  const quickly = yield* Effect.isSuccess(verifyIndex("/forged.hl", 0))
  expect(quickly).toBe(!hasHubTwice)
  return yield* Effect.match(verifyFully("/forged.hl", { threads: 1 }), {
    onSuccess: ({ redundantLabels }) => `${redundantLabels} redundant`,
    onFailure: ({ message }) => message,
  })
}, Effect.scoped)

const vertex = `the label of vertex ${canonical.order[40] + 1} `
test.each<[string, (row: number[]) => number[], string, string]>([
  ["nothing changed", (row) => row, "0 redundant", "0 redundant"],
  ["a label missing", (row) => row.slice(2), `${vertex}is not the one`, `${vertex}gives wrong`],
  ["a label twice", (row) => [...row.slice(0, 2), ...row], `${vertex}is not the one`, `${vertex}gives wrong`],
  ["a distance too long", (row) => row.with(1, row[1] + 1), `${vertex}is not the one`, `${vertex}gives wrong`],
  ["a harmless label more", (row) => [...row, 41, 1000], `${vertex}is not the one`, "1 redundant"],
  ["a label more that is too short", (row) => [...row, 41, 0], `${vertex}is not the one`, `${vertex}gives wrong`],
])("an index with %s, as a canonical one and as one of paraPLL", async (_, change, asCanonical, asParaPll) => {
  expect(await run(forge(canonical, change))).toContain(asCanonical)
  expect(await run(forge({ ...canonical, info: { ...canonical.info, canonical: false } }, change))).toContain(asParaPll)
})

test("the shards of distributed paraPLL have the canonical labels and so many more", async () => {
  const cluster = simulatedCluster({ nodes: 3, seed: 1 })
  const [{ labels }] = await run(cluster.run(() => buildShard({ ...options, algorithm: "parapll", output: "/shards" })))
  expect(labels).toBeGreaterThan(canonical.info.labels)
  expect((await run(verifyFully("/shards", { threads: 2 }))).redundantLabels).toBe(labels - canonical.info.labels)
})
