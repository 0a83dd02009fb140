import { mkdtempSync, readdirSync, rmSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { makeLookup, scalarLookup } from "@hublabel/core"
import {
  allDistances,
  definedLabels,
  gridGraph,
  randomGraph,
  shuffled,
  storedLabels,
  type TestGraph,
} from "@hublabel/core/testing"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import * as fc from "fast-check"
import { afterAll, describe, expect, test } from "vitest"
import { type Hiring, inFibers, realThreads, SWEEPS_EARLY, Tally, takingTurns } from "../../testing/crews.ts"
import { ALGORITHMS, type OrderMethod } from "../labeling/options.ts"
import { SampleSize } from "../labeling/ordering.ts"
import { SampledCoreSize } from "../labeling/peel.ts"
import { SweptFrom } from "../labeling/route.ts"
import { loadIndex } from "../storage/stored-index.ts"
import { type BuildOptions, build, buildStream } from "./build.ts"

const directory = mkdtempSync(join(tmpdir(), "hublabel-build-"))
afterAll(() => rmSync(directory, { recursive: true }))
const output = join(directory, "index.hl")
const CANONICAL = ALGORITHMS.filter((algorithm) => algorithm !== "parapll")

const MAX_CREW = 4
const scope = Scope.makeUnsafe()
afterAll(() => Effect.runPromise(Scope.close(scope, Exit.void)))
const [inTurns, onThreads] = await Effect.runPromise(
  Scope.provide(Effect.all([takingTurns(MAX_CREW), realThreads(MAX_CREW)]), scope),
)

type Options = Omit<BuildOptions, "output">

/** With thresholds so low that a small graph is peeled, and its core is ordered in several rounds. */
const labeled = (options: Options, tally: Tally, hire: Hiring, sweptFrom = SweptFrom.defaultValue()) =>
  Effect.all({ report: tally.watch(build({ ...options, output }), hire), index: loadIndex(output) }).pipe(
    Effect.provideService(SampledCoreSize, (vertices) => vertices / 2),
    Effect.provideService(SampleSize, (rows) => rows),
    Effect.provideService(SweptFrom, sweptFrom),
    Effect.runPromise,
  )

const indexOf = async (options: Options) => (await labeled(options, new Tally(), inFibers)).index

async function expectDefinition(
  graph: TestGraph,
  method: OrderMethod | "given",
  seed: number,
  options: Partial<Options>,
  tally: Tally,
  hire: Hiring,
) {
  const ids = shuffled(graph.vertices, seed)
  const order = method === "given" ? { ids } : method
  // Such a build finds its order by another algorithm, whose work must not count for this one.
  const ordersApart = method === "sampled" && !options.peel
  const { index } = await labeled({ ...options, graph, order }, ordersApart ? new Tally() : tally, hire)
  if (method === "given") expect(Array.from(index.order, (vertex) => vertex + 1)).toEqual(ids)
  expect(storedLabels(index)).toEqual(definedLabels(graph, index.order))
}

const tuning = fc.record({
  peel: fc.boolean(),
  eta: fc.constantFrom(0, 2, 16),
  alpha: fc.constantFrom(0.2, 1, 4),
  psi: fc.constantFrom(0, 0, 1.5, 100),
  threads: fc.constantFrom(1, 2, 3, MAX_CREW, MAX_CREW),
})
const grids = fc.tuple(fc.integer({ min: 5, max: 8 }), fc.boolean(), fc.nat(1)).map((shape) => gridGraph(...shape))
const graphs = fc.oneof({ arbitrary: fc.nat().map((seed) => randomGraph(seed)), weight: 3 }, grids)
const orders = fc.constantFrom("given", "given", "sampled", "degree", "betweenness")

describe("on small graphs with ties, zero cycles and separate parts", () => {
  test.each(CANONICAL)("%s gives the labeling of the definition, however its trees interleave", async (algorithm) => {
    const tally = new Tally()
    await fc.assert(
      fc.asyncProperty(graphs, fc.nat(), tuning, orders, (graph, seed, options, method) =>
        expectDefinition(graph, method, seed, { ...options, algorithm }, tally, inTurns(seed)),
      ),
      { seed: CANONICAL.indexOf(algorithm), numRuns: 80 },
    )
    // One thread makes no redundant label, and neither does PLaNT.
    if (algorithm === "pll" || algorithm === "plant") expect(tally.struck).toBe(0)
    else expect(tally.struck).toBeGreaterThan(20)
    expect(tally.thinnedArcs).toBeGreaterThan(100)
  })

  test("a seed repeats its schedule, and another seed has another", async () => {
    const struck = async (seed: number) => {
      const tally = new Tally()
      const options = { algorithm: "lcc", peel: false, threads: 4 } as const
      await expectDefinition(gridGraph(7, true), "given", 1, options, tally, inTurns(seed))
      return tally.struck
    }
    const all = async () => [await struck(1), await struck(2), await struck(3), await struck(4)]
    const first = await all()
    expect(await all()).toEqual(first)
    expect(new Set(first).size).toBeGreaterThan(2)
  })

  test("the default pipeline gives it too, in an order that no schedule changes", async () => {
    const tally = new Tally()
    const runs = 80
    let fringe = 0
    await fc.assert(
      fc.asyncProperty(graphs, fc.nat(), fc.integer({ min: 2, max: 4 }), async (graph, seed, threads) => {
        // With a fixed η it prunes and cleans, and otherwise it PLaNTs.
        const eta = seed % 2 === 0 ? 16 : undefined
        const alone = await labeled({ graph, threads: 1 }, new Tally(), inFibers)
        const { index, report } = await labeled({ graph, threads, eta }, tally, inTurns(seed))
        expect(storedLabels(index)).toEqual(definedLabels(graph, index.order))
        expect(Array.from(index.order)).toEqual(Array.from(alone.index.order))
        fringe += report.vertices - report.coreVertices
      }),
      { seed: 1, numRuns: runs },
    )
    expect(fringe).toBeGreaterThan(10 * runs)
    expect(tally.rounds).toBeGreaterThan(2 * runs)
    expect([...tally.kernels].sort()).toEqual(["plant", "pruned"])
    expect(tally.struck).toBeGreaterThan(100)
    expect(tally.thinnedArcs).toBeGreaterThan(100)
  })

  test("so do sweeps of unit weights, and the pruned trees that follow them", async () => {
    const tally = new Tally()
    for (let seed = 0; seed < 12; seed++) {
      const shape = gridGraph(12 + (seed % 3) * 3, seed % 2 === 0)
      const graph = { ...shape, edges: shape.edges.map(([from, to]): [number, number, number] => [from, to, 1]) }
      const options = { graph, threads: 1 + (seed % 4), alpha: 1, psi: seed < 8 ? 0 : 100 }
      const { index, report } = await labeled(options, tally, seed < 4 ? inTurns(seed) : onThreads, SWEEPS_EARLY)
      expect(report).toMatchObject({ order: "degree", coreVertices: report.vertices })
      expect(storedLabels(index)).toEqual(definedLabels(graph, index.order))
    }
    expect([...tally.kernels]).toEqual(["sweep", "pruned"])
  })

  test("auto sweeps only unit weights that expand, and nothing that asks for another way", async () => {
    const grid = gridGraph(12, false)
    const star = (weight: (leaf: number) => number): TestGraph => ({
      ...grid,
      edges: grid.vertices.map((leaf) => [1, leaf, weight(leaf)]),
    })
    const routeOf = async (options: Options) => {
      const tally = new Tally()
      const { report } = await labeled(options, tally, inFibers, { ...SweptFrom.defaultValue(), arcs: 0 })
      return `${report.order}${tally.kernels.has("sweep") ? ", swept" : ""}`
    }
    const graph = star(() => 3)
    expect(await routeOf({ graph })).toBe("degree, swept")
    expect(await routeOf({ graph, order: { ids: graph.vertices } })).toBe("given, swept")
    expect(await routeOf({ graph, order: "betweenness" })).toBe("betweenness, swept")
    for (const other of [{ order: "sampled" }, { peel: false }, { algorithm: "gll" }] as const) {
      expect(await routeOf({ graph, ...other })).toBe("sampled")
    }
    expect(await routeOf({ graph: star((leaf) => leaf) })).toBe("sampled")
    expect(await routeOf({ graph: { ...grid, edges: grid.edges.map(([from, to]) => [from, to, 1]) } })).toBe("sampled")
  })

  test("so does every algorithm on real threads", () =>
    fc.assert(
      fc.asyncProperty(fc.nat(), tuning, orders, fc.constantFrom(...CANONICAL), (seed, options, method, algorithm) =>
        expectDefinition(randomGraph(seed), method, seed, { ...options, algorithm }, new Tally(), onThreads),
      ),
      { seed: 1, numRuns: 40 },
    ))

  test.each(["auto", "parapll"] as const)("the SIMD and TypeScript kernels give every distance from %s", (algorithm) =>
    fc.assert(
      fc.asyncProperty(fc.nat(), async (seed) => {
        const graph = randomGraph(seed, 60)
        const { labels } = await indexOf({ graph, algorithm, order: { ids: shuffled(graph.vertices, seed) } })
        const expected = allDistances(graph).flat()
        const pairs = Int32Array.from(
          graph.vertices.flatMap((from) => graph.vertices.flatMap((to) => [from - 1, to - 1])),
        )
        expect(makeLookup(labels).kernel).toBe("simd")
        for (const lookup of [makeLookup(labels), scalarLookup(labels)]) {
          const batch = new Float64Array(expected.length)
          lookup.distances(pairs, batch)
          expect(Array.from(batch)).toEqual(expected)
          expect(expected.map((_, at) => lookup.distance(pairs[2 * at], pairs[2 * at + 1]))).toEqual(expected)
        }
      }),
      { seed: 1, numRuns: 80 },
    ),
  )
})

test.each([false, true])("real threads that race give one thread's labeling (directed: %s)", async (directed) => {
  // A tree must outlast a thread's waking, which takes a graph that is too large for the definition.
  const options = { graph: gridGraph(30, directed, 0), order: "degree" } as const
  const { report: expected } = await labeled({ ...options, algorithm: "pll", peel: false }, new Tally(), inFibers)
  const tally = new Tally()
  // The system decides whether trees overlap, so go on until they have.
  for (let round = 0; round < 20 && tally.struck === 0; round++) {
    for (const [algorithm, peel] of [
      ["lcc", false],
      ["gll", true],
      ["dgll", true],
    ] as const) {
      const { report } = await labeled({ ...options, algorithm, peel, threads: MAX_CREW }, tally, onThreads)
      expect(report.digest, algorithm).toBe(expected.digest)
    }
  }
  expect(tally.struck).toBeGreaterThan(0)
})

test.each([false, true])("thinning for PLaNT spares the arcs of uncommon hubs (directed: %s)", async (directed) => {
  // The first thinning usually finds only common hubs in the table. Here lone vertices, which are peeled, take most
  // of the common ranks, so the first superstep goes past them.
  const grid = gridGraph(9, directed)
  const lone = [82, 83, 84]
  const graph = { ...grid, vertices: [...grid.vertices, ...lone] }
  const tally = new Tally()
  for (let seed = 0; seed < 4; seed++) {
    const order = { ids: [...lone, ...shuffled(grid.vertices, seed)] }
    const { index } = await labeled({ graph, order, algorithm: "plant", eta: 4, alpha: 100 }, tally, inFibers)
    expect(storedLabels(index)).toEqual(definedLabels(graph, index.order))
  }
  expect(tally.thinnedArcs).toBeGreaterThan(0)
})

test("PLaNT spreads the mark through a higher vertex", async () => {
  const edges = [
    ["h", "x", 1],
    ["x", "t", 1],
    ["h", "t", 5],
  ] as const
  const graph = { edges, directed: false }
  const index = await indexOf({ graph, order: { ids: ["x", "h", "t"] }, algorithm: "plant", eta: 0, peel: false })
  expect(storedLabels(index)[1][0]).toEqual([0, 1, 2, 0])
})

test("an index has 32-bit distances wherever they fit, whatever the heaviest edge", async () => {
  const edges = [
    [1, 2, 1],
    [2, 3, 1],
    [1, 3, 2 ** 50],
  ] as const
  expect((await indexOf({ graph: { edges } })).labels.wide).toBe(false)
  const longest = await indexOf({
    graph: {
      edges: [
        [1, 2, 2 ** 31 - 2],
        [2, 3, 2 ** 31 - 2],
      ],
    },
    order: { ids: [2, 1, 3] },
  })
  expect(longest.labels.wide).toBe(false)
  expect(makeLookup(longest.labels).distance(0, 2)).toBe(2 ** 32 - 4)
})

test("the stream reports each phase and ends with the report", async () => {
  const events = await Effect.runPromise(Stream.runCollect(buildStream({ graph: gridGraph(60, false), output })))
  const phases = events.map((event) => (event._tag === "Progress" ? event.phase : event._tag))
  expect([...new Set(phases)]).toEqual(["reading", "peeling", "labeling", "deriving", "writing", "Done"])
  expect(events.at(-1)).toMatchObject({ report: { vertices: 3600 } })
  expect(readdirSync(directory)).toEqual(["index.hl"])
})

test("worker threads see the whole of a table that reserves just over 4 GiB", async () => {
  // A table reserves 32 n (n + 4) bytes. For this n, what passes 4 GiB is too little for a star's labels.
  const vertices = 11_584
  const edges = Array.from({ length: vertices - 1 }, (_, leaf) => [0, leaf + 1, 1] as const)
  const options = { graph: { edges, directed: false }, output, threads: 2, maxMemory: 2 ** 33 }
  for (const peel of [true, false]) {
    expect(await Effect.runPromise(build({ ...options, peel }))).toMatchObject({ labels: 2 * vertices - 1 })
  }
})

test("failures are typed", async () => {
  const failure = (options: Partial<BuildOptions>) =>
    Effect.runPromise(Effect.flip(build({ graph: { edges: [[1, 2]] }, output, ...options })))
  expect(await failure({ threads: 0 })).toMatchObject({ _tag: "BuildError", reason: "options" })
  expect(await failure({ maxMemory: 1 << 20 })).toMatchObject({ _tag: "BuildError", reason: "memory" })
  expect(await failure({ graph: { edges: [[1, 2, -1]] } })).toMatchObject({ _tag: "InputError" })
  expect(await failure({ order: { ids: [1] } })).toMatchObject({ _tag: "InputError" })
  expect(await failure({ output: join(directory, "no/index.hl") })).toMatchObject({
    _tag: "IndexError",
    reason: "unwritable",
  })
})
