import { seededRandom } from "../src/support/random.ts"

/** A graph as `build` and `graphFromEdges` take it. Its ids are 1 up to the number of vertices. */
export interface TestGraph {
  readonly edges: Array<[number, number, number]>
  readonly vertices: number[]
  readonly directed: boolean
}

const idsUpTo = (count: number): number[] => Array.from({ length: count }, (_, vertex) => vertex + 1)

/** Weights that make ties, zero cycles, and distances past 32 bits. */
const PALETTES = [[1], [0, 1], [0, 1, 2, 3], [1, 2, 3], [0, 0, 0, 5], [3, 17, 40, 41, 98], [0, 2 ** 31, 2 ** 40, 1]]

/** A small graph of any shape, from a forest in several parts to a dense one, with loops and repeats. */
export function randomGraph(seed: number, maxVertices = 40): TestGraph {
  const random = seededRandom(seed)
  const below = (limit: number): number => Math.floor(random() * limit)
  const count = 1 + below(maxVertices)
  const weights = PALETTES[below(PALETTES.length)]
  const edges = Array.from(
    { length: Math.ceil(count * [0.6, 1, 1.5, 2.5, 5][below(5)]) },
    (): [number, number, number] => [1 + below(count), 1 + below(count), weights[below(weights.length)]],
  )
  return { edges, vertices: idsUpTo(count), directed: random() < 0.5 }
}

/** Streets on a square grid, some missing. In a directed one, some are one-way. */
export function gridGraph(side: number, directed: boolean, leastWeight = 1): TestGraph {
  const random = seededRandom(side)
  const edges: TestGraph["edges"] = []
  for (let vertex = 1; vertex <= side * side; vertex++) {
    for (const next of [vertex % side === 0 ? Infinity : vertex + 1, vertex + side]) {
      if (next > side * side || random() < 0.1) continue
      const weight = leastWeight + Math.floor(random() * 20)
      edges.push([vertex, next, weight])
      if (directed && random() < 0.85) edges.push([next, vertex, weight])
    }
  }
  return { edges, vertices: idsUpTo(side * side), directed }
}

export function shuffled<A>(items: ReadonlyArray<A>, seed: number): A[] {
  const random = seededRandom(seed)
  return items
    .map((item) => [random(), item] as const)
    .sort((a, b) => a[0] - b[0])
    .map(([, item]) => item)
}

export function toDimacs({ edges, vertices, directed }: TestGraph): string {
  const arcs = directed
    ? edges
    : edges.flatMap(([from, to, weight]) => [
        [from, to, weight],
        [to, from, weight],
      ])
  return `p sp ${vertices.length} ${arcs.length}\n${arcs.map((arc) => `a ${arc.join(" ")}\n`).join("")}`
}
