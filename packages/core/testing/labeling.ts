// The steps of a build on one thread, with no actor, for tests of a single kernel.

import { graphFromEdges } from "../src/formats/graph-from-edges.ts"
import type { Graph } from "../src/graph/graph.ts"
import type { Labeling } from "../src/labeling/labeling.ts"
import { withRoomFor } from "../src/labeling/peel/arc-rows.ts"
import { dropPeeled, type Elimination, startElimination } from "../src/labeling/peel/elimination.ts"
import { type Hierarchy, hierarchyOf } from "../src/labeling/peel/hierarchy.ts"
import { Peeler } from "../src/labeling/peel/peeler.ts"
import { rankingOf } from "../src/labeling/ranking.ts"
import { GRANTED } from "../src/labeling/table/arena.ts"
import { makeGlobalTable, restoreBatches } from "../src/labeling/table/global-table.ts"
import { localStart, localWords, makeLocalTable } from "../src/labeling/table/local-table.ts"
import { makePackedTable } from "../src/labeling/table/packed-table.ts"
import { treesIn } from "../src/labeling/table/planted-trees.ts"
import { nextHeader, RowBatchWriter } from "../src/labeling/table/row-batch.ts"
import type { Claims, Hand } from "../src/support/claims.ts"
import { isWide } from "../src/support/shared-array.ts"
import { definedLabels } from "./definition.ts"
import { randomGraph, shuffled, type TestGraph } from "./graphs.ts"

export const graphOf = (graph: TestGraph): Graph => graphFromEdges(graph.edges, graph).graph

export const claims = (from: number, to: number): Claims => ({ from, to, counters: new Int32Array(2) })

/** The items of one of several nodes that take turns. */
export const handOf = (node: number, nodes: number): Hand =>
  Uint8Array.from({ length: nodes }, (_, at) => Number(at === node))

/** Peels for so many rounds. `slices` cuts a round's vertices into the runs that threads would claim. */
export function peeled(
  graph: Graph,
  order: Int32Array | undefined,
  rounds: number,
  slices = (count: number): number[][] => [[0, count]],
): Hierarchy {
  let state = startElimination(graph, order)
  const peeler = new Peeler(state)
  for (let round = 1, remaining = graph.vertexCount; round <= rounds; round++) {
    const shortcuts = slices(remaining).reduce((sum, [from, to]) => sum + peeler.select(state, round, from, to), 0)
    state = withRoomFor(state, shortcuts) as Elimination
    remaining = dropPeeled(state, remaining)
    for (const [from, to] of slices(remaining)) peeler.rewire(state, from, to)
  }
  return hierarchyOf(state, rounds)
}

export function emptyLabeling(graph: Graph, order: Int32Array, rounds: number): Labeling {
  const hierarchy = peeled(graph, order, rounds)
  const { sides, coreSize, vertexAt, core } = hierarchy
  const room = 8 * sides * (vertexAt.length + 4) ** 2
  const global = makeGlobalTable(sides * vertexAt.length, isWide(core.weights), room)
  const local = makeLocalTable(sides * coreSize, isWide(core.weights), room)
  const packed = makePackedTable(sides * vertexAt.length)
  for (const table of [global, local]) table.counters[GRANTED] = room
  return { ids: graph.ids, hierarchy, ranking: rankingOf(hierarchy, order), global, local, packed }
}

/** Pairs of a hub and a distance. */
export type Label = Array<[number, number]>

export const pairsOf = (words: ArrayLike<number>): Label =>
  Array.from({ length: words.length / 2 }, (_, pair) => [words[2 * pair], words[2 * pair + 1]])

/** Empty tables for a random graph in a random order, and what the definition says that they should come to hold. */
export class Example {
  readonly graph: TestGraph
  readonly order: Int32Array
  readonly labeling: Labeling
  readonly coreRows: number
  /** By row. */
  readonly defined: Label[]

  constructor(seed: number, rounds = 0, graph = randomGraph(seed, 24)) {
    this.graph = graph
    this.order = Int32Array.from(shuffled(this.graph.vertices, seed), (id) => id - 1)
    this.labeling = emptyLabeling(graphOf(graph), this.order, rounds)
    const { sides, coreSize, vertexAt } = this.labeling.hierarchy
    this.coreRows = sides * coreSize
    const labels = definedLabels(this.graph, this.order)
    this.defined = Array.from(vertexAt).flatMap((vertex) => labels[vertex].slice(0, sides).map(pairsOf))
  }

  /** The definition's labels of the core, for the hubs that pass. */
  definedCore(passes: (hub: number) => boolean = () => true): Label[] {
    return this.defined.slice(0, this.coreRows).map((label) => label.filter(([hub]) => passes(hub)))
  }

  /** Puts these rows into the global table, as if earlier supersteps had made them. */
  commit(rows: Label[]): void {
    const { global } = this.labeling
    const batch = new RowBatchWriter(isWide(global.entries))
    for (const [row, label] of rows.entries()) for (const [hub, distance] of label) batch.add(row, hub, distance)
    restoreBatches(global, this.coreRows, [batch.take()])
  }

  globalRows(): Label[] {
    const { entries, bounds } = this.labeling.global
    return this.defined.map((_, row) => pairsOf(entries.subarray(bounds[2 * row], bounds[2 * row + 1])))
  }

  /** What a superstep of PLaNT has grown, as rows sorted by hub. */
  plantedRows(): Label[] {
    const batch = treesIn(this.labeling.local)
    const rows: Label[] = Array.from({ length: this.coreRows }, () => [])
    for (let header = 0; header < batch.length; header = nextHeader(batch, header)) {
      for (const [row, distance] of pairsOf(batch.subarray(header + 2, nextHeader(batch, header))))
        rows[row].push([batch[header], distance])
    }
    return rows.map((label) => label.sort((a, b) => a[0] - b[0]))
  }

  /** Sorted by hub. */
  localRows(): Label[] {
    const { local } = this.labeling
    return Array.from({ length: this.coreRows }, (_, row) => {
      const start = localStart(local, row)
      return pairsOf(local.entries.subarray(start, start + localWords(local, row))).sort((a, b) => a[0] - b[0])
    })
  }
}

/** Runs a check for the seeds from 0, and names the one that fails. */
export function forSeeds(count: number, check: (seed: number) => void): void {
  for (let seed = 0; seed < count; seed++) {
    try {
      check(seed)
    } catch (error) {
      throw Object.assign(error as Error, { message: `Seed ${seed}: ${(error as Error).message}` })
    }
  }
}
