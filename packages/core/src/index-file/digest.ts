import type { Graph } from "../graph/graph.ts"
import { idOf, type VertexIds } from "../graph/vertex-ids.ts"
import type { Entries } from "../labels/entries.ts"
import { mix32 } from "../support/random.ts"

/** A count of label entries and two wrapping sums of their hashes. Tallies of disjoint parts add up, in any order. */
export interface Tally {
  labels: number
  low: number
  high: number
}

export const emptyTally = (): Tally => ({ labels: 0, low: 0, high: 0 })

export function addTallies(a: Tally, b: Tally): Tally {
  return { labels: a.labels + b.labels, low: (a.low + b.low) | 0, high: (a.high + b.high) | 0 }
}

/** Few hubs are in use at a time, so their keys are kept in a table of this many, by the low bits of the rank. */
const CACHED_KEYS = 1 << 15

/** Tallies rows. It hashes ids, so that a digest depends on neither vertex numbers nor ranks. */
export class Digester {
  private tally = emptyTally()
  private readonly ids: VertexIds
  private readonly sides: number
  private readonly vertexOf: (rank: number) => number
  /** Four words each: the rank plus one, and its two keys. A last place is for a row. */
  private readonly keys = new Int32Array(4 * CACHED_KEYS + 4)

  constructor(ids: VertexIds, sides: number, vertexOf: (rank: number) => number) {
    this.ids = ids
    this.sides = sides
    this.vertexOf = vertexOf
  }

  /** Adds the entries of one row, in any order. */
  add(row: number, { hubs, distances, length }: Entries): void {
    const { keys, tally } = this
    const own = 4 * CACHED_KEYS
    this.rowKeys(row, keys, own + 1)
    const rowLow = keys[own + 1]
    const rowHigh = keys[own + 2]
    let { low, high } = tally
    for (let at = 0; at < length; at++) {
      const place = 4 * (hubs[at] & (CACHED_KEYS - 1))
      if (keys[place] !== hubs[at] + 1) {
        keys[place] = hubs[at] + 1
        this.hubKeys(hubs[at], keys, place + 1)
      }
      const distance = distances[at]
      const spread = Math.imul(distance, 0x9e3779b1) ^ (distance > 0xffffffff ? mix32(distance / 2 ** 32) : 0)
      low = (low + mix32(((rowLow ^ keys[place + 1]) + spread) | 0)) | 0
      high = (high + mix32(((rowHigh + keys[place + 2]) | 0) ^ spread)) | 0
    }
    tally.labels += length
    tally.low = low
    tally.high = high
  }

  /** The tally since the last call. */
  take(): Tally {
    const { tally } = this
    this.tally = emptyTally()
    return tally
  }

  /** These three put two keys at `place`. */
  hubKeys(hub: number, keys: Int32Array, place: number): void {
    this.vertexKeys(this.vertexOf(hub), keys, place)
  }

  rowKeys(row: number, keys: Int32Array, place: number): void {
    const { sides } = this
    const side = sides + (row & (sides - 1))
    this.vertexKeys(row >> (sides - 1), keys, place)
    keys[place] = mix32(keys[place] + side)
    keys[place + 1] = mix32(keys[place + 1] - side)
  }

  vertexKeys(vertex: number, keys: Int32Array, place: number): void {
    const { ids } = this
    let low = 0x243f6a88
    let high = 0x13198a2e
    if (ids.kind === "text") {
      const id = idOf(ids, vertex)
      for (let at = 0; at < id.length; at++) {
        low = mix32(low + id.charCodeAt(at))
        high = mix32(high ^ id.charCodeAt(at)) + 1
      }
    } else {
      const id = ids.kind === "range" ? ids.first + vertex : ids.values[vertex]
      low = mix32(mix32(low ^ id) + Math.floor(id / 2 ** 32))
      high = mix32(mix32(high + Math.floor(id / 2 ** 32)) ^ id)
    }
    keys[place] = low
    keys[place + 1] = high
  }
}

export const digesterOf = ({ graph, order }: { readonly graph: Graph; readonly order: Int32Array }): Digester =>
  new Digester(graph.ids, graph.directed ? 2 : 1, (rank) => order[rank])

export function digestOf({ low, high }: Tally, decimals: number): string {
  const hex = (bits: number): string => (mix32(bits + decimals) >>> 0).toString(16).padStart(8, "0")
  return hex(high) + hex(low)
}
