import { dijkstra } from "../graph/dijkstra.ts"
import { type Arcs, reverseArcs } from "../graph/graph.ts"
import { formatDistance } from "../graph/units.ts"
import { idOf } from "../graph/vertex-ids.ts"
import { ChunkWriter, keptChunk, type RowChunk } from "../labels/compact-rows.ts"
import { Entries, type Lookup, makeLookup, RowReader } from "../labels/exports.ts"
import { layOut } from "../labels/lay-out.ts"
import { seededRandom } from "../support/random.ts"
import { terminalText } from "../text/escape.ts"
import { addTallies, digesterOf, digestOf, emptyTally, type Tally } from "./digest.ts"
import { damagedIndex } from "./index-error.ts"
import type { IndexData, IndexReader } from "./index-reader.ts"
import { load, type Parts, rowCursor, rowFinder } from "./parts.ts"
import { CHUNK_BYTES } from "./stored-rows.ts"

/**
 * Checks a labeling against Dijkstra from and to some sampled vertices: each of their distances, and that their labels
 * are exactly those of the definition. It loads one shard at a time, so the whole need not fit in memory.
 */
export class Verifier {
  /** For each search, one bit a vertex: no shard has given its distance yet. */
  private readonly pending = new Map<number, Uint8Array>()
  private readonly name: string
  private readonly parts: Parts
  private readonly vertices: Set<number>

  constructor(name: string, parts: Parts, samples: number) {
    this.name = name
    this.parts = parts
    this.vertices = sampleVertices(parts[0].metadata.info.vertices, samples)
  }

  /** Pauses after each search. Throws `IndexError`. Returns the number of distances compared. */
  *check(): Generator<void, number> {
    let tally = emptyTally()
    for (const part of this.parts) {
      const loading = this.parts.length === 1 ? load([part]) : this.loadShard(part)
      tally = yield* this.checkPart(yield* loading, part === this.parts.at(-1), tally)
    }
    return this.vertices.size * this.parts[0].rows.count
  }

  /** Returns the tally of all parts so far. */
  *checkPart(data: IndexData, last: boolean, before: Tally = emptyTally()): Generator<void, Tally> {
    const { graph, labels, order, info } = data
    const [digester, reader, entries] = [digesterOf(data), new RowReader(labels), new Entries()]
    for (let row = 0; row < labels.sides * info.vertices; row++) {
      if (last || !this.isSampled(row)) digester.add(row, reader.read(row, entries.clear()))
    }
    const tally = addTallies(before, digester.take())
    if (last && (tally.labels !== info.labels || digestOf(tally, info.decimals) !== info.digest)) {
      throw damagedIndex(this.name, "its labels do not give its digest")
    }
    const lookup = makeLookup(labels)
    const directions = graph.directed ? [graph, reverseArcs(graph)] : [graph]
    for (const vertex of this.vertices) {
      for (const [side, arcs] of directions.entries()) {
        const truth = dijkstra(arcs, vertex)
        this.checkDistances(data, lookup, vertex, side, truth, last)
        if (info.canonical && last)
          this.checkLabel(data, vertex * labels.sides + side, canonicalHubs(arcs, order, truth), truth)
        yield
      }
    }
    return tally
  }

  /** A shard's labels, with the whole rows of the sampled vertices. */
  private *loadShard(shard: IndexReader): Generator<void, IndexData> {
    const { sides, count } = shard.rows
    const [nextRow, wholeRow, writer] = [rowCursor([shard]), rowFinder(this.parts), new ChunkWriter()]
    const chunks: RowChunk[] = []
    for (let row = 0; row < count; row++) {
      const own = nextRow()
      writer.add(this.isSampled(row) ? wholeRow(row) : own)
      if (writer.size < CHUNK_BYTES && row < count - 1) continue
      chunks.push(keptChunk(writer.take()))
      yield
    }
    return { ...shard.base(), labels: yield* layOut({ sides, vertices: count / sides, chunks: () => chunks }) }
  }

  private isSampled(row: number): boolean {
    return this.vertices.has(Math.floor(row / this.parts[0].rows.sides))
  }

  private checkDistances(
    { graph }: IndexData,
    lookup: Lookup,
    vertex: number,
    side: number,
    truth: Float64Array,
    last: boolean,
  ): void {
    const pairs = new Int32Array(2 * truth.length).fill(vertex)
    for (let other = 0; other < truth.length; other++) pairs[2 * other + 1 - side] = other
    const answers = new Float64Array(truth.length)
    lookup.distances(pairs, answers)
    const search = 2 * vertex + side
    const pending = this.pending.get(search) ?? new Uint8Array(Math.ceil(truth.length / 8)).fill(0xff)
    if (!last) this.pending.set(search, pending)
    for (let other = 0; other < truth.length; other++) {
      const bit = 1 << (other & 7)
      if (answers[other] === truth[other]) pending[other >> 3] &= ~bit
      else if (answers[other] < truth[other] || (last && pending[other >> 3] & bit)) {
        const [from, to] = [0, 1].map((end) => terminalText(idOf(graph.ids, pairs[2 * other + end])))
        const distance = formatDistance(truth[other], graph.decimals)
        throw damagedIndex(this.name, `its distance from ${from} to ${to} is not Dijkstra's ${distance}`)
      }
    }
  }

  private checkLabel({ labels, graph, order }: IndexData, row: number, hubs: number[], truth: Float64Array): void {
    const reader = new RowReader(labels)
    const { length } = reader.read(row, new Entries())
    if (length !== hubs.length || hubs.some((rank) => reader.distanceTo(row, rank) !== truth[order[rank]])) {
      const id = terminalText(idOf(graph.ids, Math.floor(row / labels.sides)))
      throw damagedIndex(this.name, `the label of vertex ${id} is not the canonical one`)
    }
  }
}

export function sampleVertices(vertexCount: number, samples: number, seed = vertexCount): Set<number> {
  const random = seededRandom(seed)
  const chosen = new Set<number>()
  // Floyd's sampling: distinct vertices, and all of them when there are too few.
  for (let limit = Math.max(0, vertexCount - samples); limit < vertexCount; limit++) {
    const vertex = Math.floor(random() * (limit + 1))
    chosen.add(chosen.has(vertex) ? limit : vertex)
  }
  return chosen
}

/** The ranks of the vertices that no higher one precedes on a shortest path, ascending. */
export function canonicalHubs({ offsets, heads, weights }: Arcs, order: Int32Array, distances: Float64Array): number[] {
  const covered = new Uint8Array(order.length)
  const hubs: number[] = []
  order.forEach((hub, rank) => {
    if (covered[hub] || distances[hub] === Infinity) return
    hubs.push(rank)
    covered[hub] = 1
    const stack = [hub]
    for (let vertex = stack.pop(); vertex !== undefined; vertex = stack.pop()) {
      for (let arc = offsets[vertex]; arc < offsets[vertex + 1]; arc++) {
        const head = heads[arc]
        if (covered[head] || distances[vertex] + weights[arc] !== distances[head]) continue
        covered[head] = 1
        stack.push(head)
      }
    }
  })
  return hubs
}
