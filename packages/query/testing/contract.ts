import { dijkstra, graphFromEdges, seededRandom } from "@hublabel/core"
import { shuffled, type TestGraph } from "@hublabel/core/testing"
import type { DistanceIndex, Pair } from "@hublabel/query"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { expect } from "vitest"

/** Dijkstra's distance between two of a test graph's vertices. */
export function oracleOf(test: TestGraph): (from: number, to: number) => number {
  const { graph } = graphFromEdges(test.edges, test)
  const trees = test.vertices.map((vertex) => dijkstra(graph, vertex - 1))
  return (from, to) => trees[from - 1][to - 1]
}

/** The same graph with other ids. */
export function renamed(
  { edges, vertices, directed }: TestGraph,
  idOf: (vertex: number) => string,
): { edges: Array<[string, string, number]>; vertices: string[]; directed: boolean } {
  return {
    edges: edges.map(([from, to, weight]) => [idOf(from), idOf(to), weight]),
    vertices: vertices.map(idOf),
    directed,
  }
}

/** What every `DistanceIndex` must do, wherever its labels are. `idOf` names the test graph's vertices in it. */
export const expectExact = Effect.fnUntraced(function* (
  index: DistanceIndex["Service"],
  graph: TestGraph,
  idOf: (vertex: number) => string = String,
) {
  const { vertices } = graph
  const d = oracleOf(graph)
  const random = seededRandom(vertices.length)
  const pick = (): number => vertices[Math.floor(random() * vertices.length)]
  const pairs = Array.from({ length: 1500 }, () => [pick(), pick()] as const)
  const named = pairs.map(([from, to]): Pair => [idOf(from), idOf(to)])
  const expected = pairs.map(([from, to]) => d(from, to))

  expect((yield* index.info).vertices).toBe(vertices.length)
  expect([...(yield* index.distances(named))]).toEqual(expected)
  expect(yield* index.distances([])).toHaveLength(0)
  expect(yield* Stream.runCollect(index.distanceStream(Stream.rechunk(Stream.fromIterable(named), 700)))).toEqual(
    expected,
  )
  expect(yield* index.distance(...named[0])).toBe(expected[0])

  const among = shuffled([...vertices, ...vertices.slice(0, 3)], 1)
  const sources = among.slice(0, 30)
  const rows = sources.map((from) => among.map((to) => d(from, to)).join())
  expect((yield* index.matrix(sources.map(idOf), among.map(idOf))).map(String)).toEqual(rows)
  expect(
    (yield* Stream.runCollect(index.matrixRows(sources.slice(0, 2).map(idOf), among.map(idOf)))).map(String),
  ).toEqual(rows.slice(0, 2))
  expect((yield* index.matrix([idOf(1)], [])).map(String)).toEqual([""])
  expect(yield* index.matrix([], [idOf(1)])).toEqual([])

  const vertexOf = new Map(vertices.map((vertex) => [idOf(vertex), vertex]))
  const weightOf = (tail: number, head: number): number =>
    Math.min(
      ...graph.edges.flatMap(([a, b, weight]) =>
        (a === tail && b === head) || (!graph.directed && a === head && b === tail) ? [weight] : [],
      ),
    )
  for (const [from, to] of [...pairs.slice(0, 6), [1, 1]]) {
    const { distance, path } = yield* index.path(idOf(from), idOf(to))
    const steps = path.map((id) => vertexOf.get(id) as number)
    const length = steps.slice(1).reduce((sum, head, at) => sum + weightOf(steps[at], head), 0)
    expect(distance).toBe(d(from, to))
    if (distance === Infinity) expect(path).toEqual([])
    else expect([steps[0], steps.at(-1), length, new Set(steps).size]).toEqual([from, to, distance, steps.length])
  }

  const prepared = yield* index.prepareTargets(among.map(idOf))
  for (const options of [{ k: 1 }, { k: 4 }, { within: 30 }, { k: 3, within: 2 }, {}]) {
    const from = pick()
    const nearest = [...new Set(among)]
      .map((to) => ({ id: idOf(to), distance: d(from, to) }))
      .filter(({ distance }) => distance <= (options.within ?? Number.MAX_VALUE))
      .sort((a, b) => a.distance - b.distance)
      .slice(0, options.k)
    expect(yield* index.nearest(idOf(from), among.map(idOf), options)).toEqual(nearest)
    expect(yield* prepared.nearest(idOf(from), options)).toEqual(nearest)
  }
  expect(yield* index.nearest(idOf(1), [])).toEqual([])

  const known = idOf(1)
  const unknown: Array<Effect.Effect<unknown, unknown>> = [
    index.distance(known, "nowhere"),
    index.distances([named[0], ["nowhere", known]]),
    index.path("nowhere", known),
    index.matrix([], ["nowhere"]),
    index.nearest("nowhere", []),
    index.prepareTargets([known, "nowhere"]),
  ]
  for (const query of unknown)
    expect(yield* Effect.flip(query)).toMatchObject({ _tag: "UnknownVertexError", id: "nowhere" })
  expect(yield* Effect.flip(index.distance(1.5, known))).toMatchObject({ _tag: "UnknownVertexError" })
  for (const options of [{ k: 0 }, { k: 1.5 }, { within: -1 }]) {
    expect(yield* Effect.flip(index.nearest(known, [known], options))).toMatchObject({ reason: "bad_request" })
  }
})
