import { expect, test } from "vitest"
import { shuffled, type TestGraph } from "../../testing/graphs.ts"
import { claims, Example, graphOf, handOf } from "../../testing/labeling.ts"
import { TreeKernels } from "../tree-kernels.ts"
import { degrees, orderByScore } from "./by-score.ts"
import { addBetweenness, type Sample } from "./forest.ts"
import { chooseHubs } from "./greedy-cover.ts"

const VERTICES = 15
const vertices = Array.from({ length: VERTICES }, (_, vertex) => vertex + 1)
const treeOf = (parentOf: (id: number) => number): TestGraph => ({
  vertices,
  edges: vertices.slice(1).map((id) => [parentOf(id), id, 1]),
  directed: false,
})
const line = treeOf((id) => id - 1)
const binaryTree = treeOf((id) => id >> 1)

/** A tree from every vertex, which arrive in a sequence that the seed picks. */
function sampleOf(graph: TestGraph, seed = 0): Sample {
  const bench = new TreeKernels(new Example(0, 0, graph).labeling)
  const rows = Int32Array.from(vertices.keys())
  const trees = shuffled([...rows], seed).flatMap((tree) => [
    ...bench.sample({ rows, trees: claims(tree, tree + 1), hand: handOf(0, 1), ranked: 0, pruningHubs: 0 }),
  ])
  return { sides: 1, trees: [Int32Array.from(trees)], rows, masses: new Float64Array(VERTICES).fill(1), threshold: 0 }
}

test("greedy cover bisects a line, and uses a whole sample up", () => {
  const hubs = Array.from(chooseHubs(sampleOf(line)))
  expect(hubs[0]).toBe(7)
  expect(new Set(hubs.slice(1, 3))).toEqual(new Set([3, 11]))
  expect(new Set(hubs).size).toBe(VERTICES)
})

test("it follows the mass that the vertices stand for", () => {
  const sample = sampleOf(line)
  sample.masses[2] = 1000
  expect(chooseHubs(sample)[0]).toBe(2)
})

test("its choice does not depend on the sequence in which trees arrive", () => {
  expect(chooseHubs(sampleOf(binaryTree, 1))).toEqual(chooseHubs(sampleOf(binaryTree, 2)))
})

test("betweenness counts the paths that pass a vertex", () => {
  const scores = new Float64Array(VERTICES)
  addBetweenness(scores, sampleOf(line))
  expect(Array.from(scores)).toEqual(vertices.map((id) => 2 * (id - 1) * (VERTICES - id)))
})

test("the order by degree puts inner vertices first, and does not break ties in file order", () => {
  const ids = Array.from(orderByScore(degrees(graphOf(binaryTree))), (vertex) => vertex + 1)
  expect(new Set(ids.slice(0, 6))).toEqual(new Set([2, 3, 4, 5, 6, 7]))
  expect(ids[6]).toBe(1)
  expect(ids.slice(7)).not.toEqual(vertices.slice(7))
})
