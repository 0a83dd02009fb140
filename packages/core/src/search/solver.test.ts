import { allDistances, definedLabels, gridGraph, randomGraph, shuffled, type TestGraph } from "@hublabel/core/testing"
import { expect, test, vi } from "vitest"
import { pairsOf } from "../../testing/labeling.ts"
import { labelsOf } from "../../testing/rows.ts"
import { graphFromEdges } from "../formats/exports.ts"
import { reverseArcs } from "../graph/graph.ts"
import type { IndexData } from "../index-file/index-reader.ts"
import { RowReader } from "../labels/row-reader.ts"
import { TILE_TARGETS } from "./buckets.ts"
import { distanceMatrix } from "./matrix.ts"
import { storedRadius } from "./radius.ts"
import { Solver } from "./solver.ts"
import { walkInBatches } from "./walk.ts"

/** An index with the labels of the definition, for a random order. */
function indexOf(test: TestGraph, seed: number): IndexData {
  const { graph } = graphFromEdges(test.edges, test)
  const order = Int32Array.from(shuffled([...test.vertices.keys()], seed))
  const rows = definedLabels(test, order).flatMap((sides) => (graph.directed ? sides : [sides[0]]))
  const labels = labelsOf(rows.map(pairsOf), graph.directed ? 2 : 1)
  return { graph, order, labels, shard: undefined, info: { vertices: graph.vertexCount } as IndexData["info"] }
}

const SEEDS = [...Array(150).keys()]

test("both matrix kernels give the distances of Floyd and Warshall", () => {
  const nearLimit: TestGraph = {
    vertices: [1, 2, 3, 4, 5],
    edges: [2, 3, 4].map((leaf) => [1, leaf, 2 ** 30 + leaf - 3]),
    directed: false,
  }
  const graphs = [...SEEDS.map((seed) => randomGraph(seed)), gridGraph(12, true), ...Array(8).fill(nearLimit)]
  for (const [seed, graph] of graphs.entries()) {
    const { labels } = indexOf(graph, seed)
    const d = allDistances(graph)
    const sources = Int32Array.from(d.keys())
    // Some lists pass the width of a tile.
    const targets = Int32Array.from({ length: seed % 30 === 0 ? 1100 : d.length }, (_, at) => at % d.length).reverse()
    const expected = d.flatMap((row) => Array.from(targets, (to) => row[to])).join()
    const scratch = new Int32Array(d.length)
    for (const kernel of ["simd", "typescript"] as const) {
      expect(distanceMatrix(new RowReader(labels), sources, targets, scratch, kernel).join(), `${kernel} ${seed}`).toBe(
        expected,
      )
    }
  }
})

test("targets with more labels than buckets hold are refused, and the next matrix is still right", () => {
  const graph = gridGraph(5, false)
  const solver = new Solver(indexOf(graph, 1))
  const all = Int32Array.from(graph.vertices.keys())
  // As if the first tile had brought a billion labels of each hub.
  const { byHub } = solver as unknown as { byHub: Int32Array }
  using _ = vi.spyOn(RowReader.prototype, "prefetch").mockImplementation((rows) => {
    if (rows.length === 1) byHub.set(byHub.map((count) => count && 2 ** 30))
  })
  const targets = Int32Array.from({ length: TILE_TARGETS + 1 }, (_, at) => at % all.length)
  expect.soft(() => solver.prepare(targets)).toThrow("Prepare fewer")
  expect(solver.matrix(all, all).join()).toBe(allDistances(graph).join())
})

test("both walks give a shortest path with no vertex twice, also across zero-weight cycles", () => {
  for (const seed of SEEDS) {
    const graph = randomGraph(seed, 20)
    const data = indexOf(graph, seed)
    const { offsets, heads, weights } = data.graph
    const solver = new Solver(data)
    const reverse = reverseArcs(data.graph)
    const d = allDistances(graph)
    const summary = (path: number[]) => {
      const arcs = path
        .slice(1)
        .map((head, at) => heads.subarray(0, offsets[path[at] + 1]).indexOf(head, offsets[path[at]]))
      return [
        path[0],
        path.at(-1),
        path.length - new Set(path).size,
        arcs.reduce((sum, arc) => sum + weights[arc], 0),
      ].join()
    }
    for (const from of d.keys()) {
      for (const to of d.keys()) {
        const { distance, vertices } = solver.path(reverse, from, to)
        if (d[from][to] === Infinity) {
          expect([distance, vertices.length]).toEqual([Infinity, 0])
          continue
        }
        const walk = walkInBatches(data.graph, from, to, distance, 1 + (seed % 4))
        let step = walk.next()
        while (!step.done) step = walk.next(Float64Array.from(step.value, (vertex) => d[vertex][to]))
        const expected = [from, to, 0, d[from][to]].join()
        expect(`${summary([...vertices])} ${summary(step.value)}`, `seed ${seed}`).toBe(`${expected} ${expected}`)
      }
    }
  }
})

test("prepared or not, the nearest targets are the first of all, sorted by distance and then by position", () => {
  for (const seed of SEEDS) {
    const graph = randomGraph(seed)
    const solver = new Solver(indexOf(graph, seed))
    const d = allDistances(graph)
    const targets = Int32Array.from(shuffled([...d.keys()], seed).slice(seed % 5))
    const prepared = solver.prepare(targets)
    for (const from of d.keys()) {
      const query = { from, k: [1, 2, 5, Infinity][from % 4], within: [Infinity, 0, 3][from % 3] }
      const expected = [...targets.keys()]
        .filter((at) => d[from][targets[at]] <= Math.min(query.within, Number.MAX_VALUE))
        .sort((a, b) => d[from][targets[a]] - d[from][targets[b]])
        .slice(0, query.k)
      for (const { positions, distances } of [
        solver.nearest(query, targets),
        solver.nearestPrepared(query, prepared),
      ]) {
        expect([[...positions], [...distances]]).toEqual([expected, expected.map((at) => d[from][targets[at]])])
      }
    }
  }
})

test.each([
  [0.3, 1, 3],
  [0.29, 2, 29],
  ["0.29999999999999999999", 1, 2],
  ["1e3", 0, 1000],
  [1e-7, 8, 10],
  ["2599", -2, 25],
  [1e300, 0, Infinity],
  [Infinity, 3, Infinity],
  [-1, 0, undefined],
  [Number.NaN, 0, undefined],
  [".", 0, undefined],
])("a radius of %s at %i decimals is %s stored units", (radius, decimals, stored) => {
  expect(storedRadius(radius, decimals)).toBe(stored)
})
