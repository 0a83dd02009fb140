import { createHash } from "node:crypto"
import { expect, test } from "vitest"
import { allDistances, definedLabels } from "../../../testing/definition.ts"
import { gridGraph, randomGraph, shuffled, type TestGraph } from "../../../testing/graphs.ts"
import { Example, forSeeds, graphOf, pairsOf, peeled } from "../../../testing/labeling.ts"
import type { ArcRows } from "./arc-rows.ts"
import type { Hierarchy } from "./hierarchy.ts"

const arcsOf = ({ bounds, heads, weights }: ArcRows, row: number) =>
  Array.from(heads.subarray(bounds[2 * row], bounds[2 * row + 1]), (head, at) => [head, weights[bounds[2 * row] + at]])

/** The core by the rows of one side, with a slot's number from 1 as its id. */
function coreOf({ core, coreSize, sides }: Hierarchy, side: number): TestGraph {
  const vertices = Array.from({ length: coreSize }, (_, slot) => slot + 1)
  const edges = vertices.flatMap((id) =>
    arcsOf(core, (id - 1) * sides + side).map(([head, weight]): [number, number, number] =>
      side === 0 ? [id, head + 1, weight] : [head + 1, id, weight],
    ),
  )
  return { vertices, edges, directed: true }
}

test("under a given order, the core alone has the labels that it has in the whole graph", () =>
  forSeeds(80, (seed) => {
    const example = new Example(seed, 1 + (seed % 4))
    const { hierarchy, ranking } = example.labeling
    for (let side = 0; side < hierarchy.sides; side++) {
      const labels = definedLabels(coreOf(hierarchy, side), ranking.roots)
        .flatMap((rows) => rows.slice(0, hierarchy.sides))
        .map((row) => pairsOf(row).map(([hub, distance]) => [ranking.rankOf[ranking.roots[hub]], distance]))
      expect(labels).toEqual(example.definedCore())
    }
  }))

test("with no order, the core keeps its distances and the fringe's arcs lead to earlier levels", () =>
  forSeeds(60, (seed) => {
    const graph = randomGraph(seed)
    const hierarchy = peeled(graphOf(graph), undefined, 1 + (seed % 3))
    const { sides, coreSize, vertexAt, slotOf, levelEnds, up } = hierarchy
    const d = allDistances(graph)
    const core = Array.from(vertexAt.subarray(0, coreSize))
    expect(coreSize).toBeLessThan(graph.vertices.length)
    expect(allDistances(coreOf(hierarchy, 0))).toEqual(core.map((from) => core.map((to) => d[from][to])))
    const levelOf = (vertex: number) => [coreSize, ...levelEnds].findIndex((end) => slotOf[vertex] < end)
    for (const vertex of vertexAt.subarray(coreSize)) {
      const heads = [...arcsOf(up, vertex * sides), ...arcsOf(up, (vertex + 1) * sides - 1)].map(([head]) => head)
      expect(heads.filter((head) => levelOf(head) >= levelOf(vertex))).toEqual([])
    }
  }))

test("the hierarchy is the same however a round is shared out", () =>
  forSeeds(30, (seed) => {
    const graph = graphOf(randomGraph(seed))
    const oneByOne = (count: number) =>
      shuffled(
        Array.from({ length: count }, (_, at) => [at, at + 1]),
        seed,
      )
    const [whole, shared] = [undefined, oneByOne].map((slices) => peeled(graph, undefined, 3, slices))
    expect(shared.vertexAt).toEqual(whole.vertexAt)
    expect(shared.core).toEqual(whole.core)
  }))

test("the core of a connected graph stands for all its vertices", () => {
  const graph = gridGraph(6, false)
  // A ring through every vertex joins the parts.
  graph.edges.push(...graph.vertices.map((id): [number, number, number] => [id, (id % 36) + 1, 50]))
  const { masses } = peeled(graphOf(graph), undefined, 3)
  expect(masses.length).toBeLessThan(30)
  expect(masses.reduce((sum, mass) => sum + mass)).toBeCloseTo(36)
})

// Released checkpoints name vertices by their slots. These values are from release 0.1.0.
test.each([
  [false, false, 80, "425dc7fd7c2e7b2c"],
  [true, false, 85, "c55fa8b70c92537e"],
  [false, true, 288, "fa78bec0cd44e3ec"],
  [true, true, 259, "3a8e6c36dccf92bb"],
])("the slots are those of the release (directed: %s, order given: %s)", (directed, given, coreSize, hash) => {
  const graph = gridGraph(30, directed, 0)
  const order = given ? Int32Array.from(shuffled(graph.vertices, 1), (id) => id - 1) : undefined
  const hierarchy = peeled(graphOf(graph), order, 40)
  expect(hierarchy.coreSize).toBe(coreSize)
  expect(createHash("sha256").update(hierarchy.vertexAt.join()).digest("hex").slice(0, 16)).toBe(hash)
})
