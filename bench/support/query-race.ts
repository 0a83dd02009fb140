// Run as a program, so that every graph starts with a fresh compiler.
// race CHECKOUT INDEX [CHECKOUT INDEX]: prints each one's nanoseconds for each kind of query.
// pairs CHECKOUT INDEX: the same for random pairs alone.
// open CHECKOUT INDEX: prints the seconds that opening takes, and the memory that the labels then hold.
// cached CHECKOUT INDEX: prints nanoseconds through a cache of a tenth of the index.
import { statSync } from "node:fs"
import { loadIndex, openAnyPart } from "@hublabel/actors"
import { type Graph, idOf, labelBytes, MinHeap, seededRandom } from "@hublabel/core"
import * as Effect from "effect/Effect"
import { importBuild, MATRIX_SIDES, NEAREST_TARGETS, type Work } from "./query-contender.ts"

const ROUNDS = 8
const CACHED_PAIRS = 100_000
const NEAR_PAIRS = 10_000
const DIJKSTRA_RANKS = [16, 128, 1024]

/** For each rank, pairs whose target is the so-manieth vertex that Dijkstra's search from the source settles. */
function nearPairs({ offsets, heads, weights, vertexCount }: Graph, random: () => number): number[][] {
  const pairs = DIJKSTRA_RANKS.map((): number[] => [])
  const reachedIn = new Int32Array(vertexCount)
  const distances = new Float64Array(vertexCount)
  const heap = new MinHeap()
  for (let search = 1; search <= NEAR_PAIRS; search++) {
    const reach = (vertex: number, distance: number): void => {
      if (reachedIn[vertex] === search && distances[vertex] <= distance) return
      reachedIn[vertex] = search
      distances[vertex] = distance
      heap.push(distance, vertex)
    }
    const source = Math.floor(random() * vertexCount)
    heap.size = 0
    reach(source, 0)
    for (let settled = 0, next = 0; next < pairs.length && heap.size > 0; ) {
      const distance = heap.minKey
      const vertex = heap.pop()
      if (distance > distances[vertex]) continue
      if (settled++ === DIJKSTRA_RANKS[next]) pairs[next++].push(source, vertex)
      for (let arc = offsets[vertex]; arc < offsets[vertex + 1]; arc++) reach(heads[arc], distance + weights[arc])
    }
  }
  return pairs
}

async function race(args: string[], onlyPairs: boolean): Promise<Array<Record<string, number>>> {
  const { graph } = await Effect.runPromise(loadIndex(args[1]))
  const random = seededRandom(1)
  const ids = Uint32Array.from({ length: graph.vertexCount }, (_, vertex) => Number(idOf(graph.ids, vertex)))
  const draw = (count: number) => (): Uint32Array =>
    new Uint32Array(count).map(() => ids[Math.floor(random() * ids.length)])
  const targets = draw(NEAREST_TARGETS)()
  const contenders: Array<Record<string, Work>> = []
  for (let at = 0; at < args.length; at += 2) {
    contenders.push(await (await import(`./query-contender.ts?${at}`)).worksOf(args[at], args[at + 1], targets))
  }
  const near = (onlyPairs ? [] : nearPairs(graph, random)).map((pairs) =>
    Uint32Array.from(pairs, (vertex) => ids[vertex]),
  )
  const events: Array<[name: string, work: string, idsAQuery: number, input: () => Uint32Array]> = [
    ["single", "single", 2, draw(400_000)],
    ["batch", "batch", 2, draw(400_000)],
    ["chain", "chain", 2, draw(200_000)],
    ...near.map((pairs, at): (typeof events)[0] => [`rank${DIJKSTRA_RANKS[at]}`, "single", 2, () => pairs]),
    ...MATRIX_SIDES.map((side): (typeof events)[0] => [`matrix${side}`, `matrix${side}`, 2 * side, draw(6000)]),
    ["nearest", "nearest", 1, draw(50)],
    ["prepared", "prepared", 1, draw(2000)],
    ["path", "path", 2, draw(400)],
  ]
  if (onlyPairs) events.length = 2
  const times = contenders.map(() => events.map((): number[] => []))
  // The first round warms up.
  for (let round = 0; round <= ROUNDS; round++) {
    for (const [event, [name, work, idsAQuery, input]] of events.entries()) {
      const asked = input()
      const results = new Set<number>()
      // Whoever comes second finds the questions in the cache, so they take turns at that.
      const inTurn = [...contenders.entries()]
      for (const [at, works] of round % 2 === 0 ? inTurn : inTurn.reverse()) {
        // Otherwise whoever comes first collects the matrices of the last event.
        globalThis.gc?.()
        const start = performance.now()
        results.add(await works[work](asked))
        if (round > 0) times[at][event].push((1e6 * (performance.now() - start) * idsAQuery) / asked.length)
      }
      if (results.size > 1) throw new Error(`The contenders disagree on ${name}.`)
    }
  }
  const median = (all: number[]): number => {
    all.sort((a, b) => a - b)
    return (all[ROUNDS / 2 - 1] + all[ROUNDS / 2]) / 2
  }
  return times.map((its) => Object.fromEntries(events.map(([name], event) => [name, median(its[event])])))
}

async function open([checkout, path]: string[]): Promise<{ seconds: number; labelBytes: number }> {
  const [{ DistanceIndex }, { ManagedRuntime }] = await importBuild(checkout)
  const start = performance.now()
  const runtime = ManagedRuntime.make(DistanceIndex.layerFile(path, { threads: 1 }))
  await runtime.runPromise(DistanceIndex)
  const seconds = (performance.now() - start) / 1000
  await runtime.dispose()
  const data = await Effect.runPromise(loadIndex(path))
  // The release holds its rows as its file does.
  const { sections } = (await Effect.runPromise(Effect.scoped(openAnyPart(path)))).metadata
  const rows = sections.entries ? sections.entries.bytes + Number(sections.blocks?.bytes) : labelBytes(data.labels)
  return { seconds, labelBytes: rows + data.order.byteLength }
}

async function cached([checkout, path]: string[]): Promise<Record<string, number>> {
  const [{ DistanceIndex }, { Effect, ManagedRuntime }] = await importBuild(checkout)
  const cache = Math.max(1 << 20, statSync(path).size / 10)
  const runtime = ManagedRuntime.make(DistanceIndex.layerFile(path, { cache }))
  const index = await runtime.runPromise(DistanceIndex)
  const { vertices } = await Effect.runPromise(index.info)
  const random = seededRandom(1)
  const draw = (count: number): Uint32Array => new Uint32Array(count).map(() => 1 + random() * vertices)
  const timed = async (query: Effect.Effect<unknown, unknown>): Promise<number> => {
    const start = performance.now()
    await Effect.runPromise(query)
    return 1e6 * (performance.now() - start)
  }
  const singles = async (more: (done: number) => boolean): Promise<number[]> => {
    const all: number[] = []
    while (more(all.length)) all.push(await timed(index.distance(draw(1)[0], draw(1)[0])))
    return all.sort((a, b) => a - b)
  }
  const quantile = (sorted: number[], share: number): number => sorted[Math.floor(share * (sorted.length - 1))]
  await timed(index.distances(draw(CACHED_PAIRS)))
  const batch = (await timed(index.distances(draw(2 * CACHED_PAIRS)))) / CACHED_PAIRS
  const idle = await singles((done) => done < CACHED_PAIRS / 10)
  const heavy = Effect.runFork(index.distances(draw(2 * CACHED_PAIRS)))
  const busy = await singles((done) => done < CACHED_PAIRS && heavy.pollUnsafe() === undefined)
  await runtime.dispose()
  return { batch, p50: quantile(idle, 0.5), p99: quantile(idle, 0.99), busyP99: quantile(busy, 0.99) }
}

const [mode, ...args] = process.argv.slice(2)
console.log(
  JSON.stringify(
    await (mode === "open" ? open(args) : mode === "cached" ? cached(args) : race(args, mode === "pairs")),
  ),
)
