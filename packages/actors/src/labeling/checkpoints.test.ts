import { readFileSync } from "node:fs"
import { IndexError, seededRandom } from "@hublabel/core"
import { definedLabels, gridGraph, shuffled, storedLabels, type TestGraph } from "@hublabel/core/testing"
import * as Effect from "effect/Effect"
import { describe, expect, test } from "vitest"
import { SWEEPS_EARLY } from "../../testing/crews.ts"
import { forgeDistance } from "../../testing/forged-checkpoint.ts"
import { simulatedCluster } from "../../testing/simulated-cluster.ts"
import { type BuildOptions, buildIndex, buildShard } from "../pipeline/build.ts"
import { fibersForThreads } from "../runtime/placement.ts"
import { Disk } from "../storage/disk.ts"
import { memoryDisk } from "../storage/memory-disk.ts"
import { loadIndex } from "../storage/stored-index.ts"
import type { BuildProgress } from "./journal.ts"
import { SweptFrom } from "./route.ts"

type Files = Map<string, Uint8Array>
type Build = Omit<BuildOptions, "output"> & { graph: TestGraph; nodes?: number }

const diskOf = (files: Files) => memoryDisk({ files, locks: new Set() })
const on = <A, E>(disk: Disk, effect: Effect.Effect<A, E>) =>
  Effect.runPromise(
    effect.pipe(
      Effect.provideService(Disk, disk),
      Effect.provideService(SweptFrom, SWEEPS_EARLY),
      Effect.provide(fibersForThreads),
    ),
  )

function build({ nodes = 1, ...rest }: Build, onProgress?: (progress: BuildProgress) => Effect.Effect<void>) {
  const options = { threads: 1, eta: 2, checkpointSeconds: 0, ...rest, output: "/out" }
  if (nodes === 1) return buildIndex(options, onProgress)
  const cluster = simulatedCluster({ nodes, seed: 1, maxDelayTurns: 0 })
  return Effect.map(
    cluster.run(() => buildShard(options, onProgress)),
    ([report]) => report,
  )
}

/** The checkpoints of a build that did everything but write its index. */
async function checkpointsOf(options: Build, files: Files = new Map()) {
  const disk = diskOf(files)
  const draft: Disk["draft"] = (path) => (path.endsWith(".checkpoint") ? disk.draft(path) : Effect.die("stopped"))
  await expect(on({ ...disk, draft }, build(options))).rejects.toThrow(/stopped/)
  return files
}

/** Builds on top of some files, and holds the result to the definition. */
async function resume(files: Files, options: Build) {
  const disk = diskOf(new Map(files))
  const report = await on(disk, build(options))
  const index = await on(disk, loadIndex("/out"))
  expect(storedLabels(index)).toEqual(definedLabels(options.graph, index.order))
  return { ...report, said: report.notes.join("\n") }
}

const fixture = JSON.parse(
  readFileSync(new URL("../../../../test/fixtures/checkpoint-v1-runs.json", import.meta.url), "utf8"),
)
const graph = gridGraph(6, true, 0)
const town: Build = { graph, order: { ids: shuffled(graph.vertices, 1) }, algorithm: "gll", alpha: 0.5, beta: 1 }

describe("format 2", () => {
  test.each([true, false])(
    "a star's checkpoints (peeled: %s) do not cross to the other kind of build",
    async (peel) => {
      const star = { graph: fixture.star.graph, order: "degree", algorithm: "gll" } as const
      const report = await resume(await checkpointsOf({ ...star, peel }), { ...star, peel: !peel })
      expect(report).toMatchObject({ resumedLabels: 0, said: expect.stringContaining("with another peeling.") })
    },
  )

  test.each([
    [{ graph: gridGraph(6, true, 1) }, "graph"],
    [{ order: "degree" }, "order"],
    [{ algorithm: "parapll" }, "algorithm"],
    [{ eta: 3 }, "--eta"],
  ] as const)("those of another build are not used, and the difference is named (%#)", async (change, name) => {
    const report = await resume(await checkpointsOf({ ...town, ...change }), town)
    expect(report).toMatchObject({ resumedLabels: 0, said: expect.stringContaining(`with another ${name}.`) })
  })

  test("the algorithm and the threads may change, and ordering in advance resumes too, with nothing to say", async () => {
    const sampled = { graph, peel: false }
    const report = await resume(await checkpointsOf(sampled), { ...sampled, algorithm: "plant", threads: 3 })
    expect(report).toMatchObject({ supersteps: 0, resumedLabels: 2 * report.labels, said: "" })
  })

  test("a chain ends where another run's file follows", async () => {
    const files = await checkpointsOf(town)
    const [, , third] = await checkpointsOf({ ...town, alpha: 0.1 })
    const report = await resume(files.set(...third), town)
    expect(report.said).toMatch(
      /^Using 2 of the \d+ checkpoints .* from another run, so the work from there is done again.$/,
    )
  })

  test("nodes do not join checkpoints of different attempts, even at the same marks", async () => {
    const cluster = { ...town, nodes: 2 }
    const [first, second] = [await checkpointsOf(cluster), await checkpointsOf(cluster)]
    expect((await resume(first, cluster)).supersteps).toBe(0)
    for (const [path, bytes] of second) if (path.includes("checkpoint-1/")) first.set(path, bytes)
    expect(await resume(first, cluster)).toMatchObject({
      resumedLabels: 0,
      said: expect.stringContaining("Using 0 of"),
    })
  })

  test.each([
    [1, 1],
    [1, -1],
    [3, 1],
  ])("on %i nodes, a distance that is off by %i under a good checksum starts the build over", async (nodes, error) => {
    const files = await checkpointsOf({ ...town, nodes })
    const path = [...files.keys()].findLast((name) => name.endsWith("-1.checkpoint")) as string
    await on(diskOf(files), forgeDistance(path, error))
    const report = await resume(files, { ...town, nodes })
    expect(report).toMatchObject({ resumedLabels: 0, said: expect.stringContaining("Dijkstra refutes") })
  })

  test("checkpoints that cannot be listed stop the build, and stay", async () => {
    const files = await checkpointsOf(town)
    const before = new Map(files)
    const list = (path: string) => Effect.fail(new IndexError(path, "unreadable", "cannot be read"))
    expect(await on({ ...diskOf(files), list }, Effect.flip(build(town)))).toMatchObject({ file: "/out.checkpoint" })
    expect(files).toEqual(before)
  })
})

describe("format 1, as the release wrote it", () => {
  type Runs = Build & { runs: Array<Record<string, string>> }
  const filesOf = (run: Record<string, string>): Files =>
    new Map(Object.entries(run).map(([path, base64]) => [path, Buffer.from(base64, "base64")]))

  test.each([0, 1])("a star's checkpoints (run %i) resume only the kind of build that wrote them", async (at) => {
    const { runs, ...star }: Runs = fixture.star
    expect(await resume(filesOf(runs[at]), { ...star, peel: at === 0 })).toMatchObject({ supersteps: 0, said: "" })
    const crossed = await resume(filesOf(runs[at]), { ...star, peel: at !== 0 })
    expect(crossed).toMatchObject({ resumedLabels: 0, said: expect.stringMatching(/^Using 0 .* version 1 .* again.$/) })
  })

  test.each<Runs>(fixture.paces)(
    "each run resumes whole, and no mixture gets as far as Dijkstra (%#)",
    async ({ runs, ...options }) => {
      for (const run of runs) {
        const resumed = await resume(filesOf(run), options)
        expect([resumed.said, resumed.resumedLabels > 0]).toEqual(["", Object.keys(run).length > 0])
      }
      const random = seededRandom(1)
      let cut = 0
      for (let trial = 0; trial < 15; trial++) {
        // Two runs at different paces, of which either may have written each file last.
        const [first, second] = shuffled(runs, trial).map(filesOf)
        for (const [path, bytes] of second) if (random() < 0.4) first.set(path, bytes)
        const { said } = await resume(first, options)
        expect(said).not.toContain("Dijkstra")
        cut += Number(said.includes("cannot be verified"))
      }
      expect(cut).toBeGreaterThan(0)
    },
  )

  test("format 2 takes over from it, and then stands alone", async () => {
    const { runs, ...options }: Runs = fixture.paces[0]
    const released = new Map([...filesOf(runs[0])].filter(([path]) => /-[01]\.checkpoint$/.test(path)))
    const files = await checkpointsOf(options, new Map(released))
    for (const path of released.keys()) files.delete(path)
    expect(await resume(files, options)).toMatchObject({ supersteps: 0, said: "" })
  })
})
