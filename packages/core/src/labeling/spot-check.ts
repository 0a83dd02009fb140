import { dijkstra } from "../graph/dijkstra.ts"
import type { Arcs } from "../graph/graph.ts"
import { canonicalHubs } from "../index-file/verify.ts"
import { Entries } from "../labels/entries.ts"
import { EVERY_ITEM } from "../support/claims.ts"
import { opposite } from "./labeling.ts"
import { type Labeled, OwnRows } from "./own-rows.ts"
import { orderOf } from "./ranking.ts"

/** A row of the index, from the parts of all nodes: hubs and distances in turn, in any sequence. */
export interface SampledRow {
  readonly row: number
  readonly pairs: ReadonlyArray<number>
}

/** One thread's share of a check against Dijkstra. */
export interface SpotCheck {
  /** The graph, and for a directed one its reverse. */
  readonly directions: ReadonlyArray<Arcs>
  readonly samples: ReadonlyArray<SampledRow>
  /** paraPLL has more labels than the canonical ones. */
  readonly canonical: boolean
}

export interface Findings {
  /** False when a row is out of order, a label is not the definition's, or a distance is too short. */
  readonly sound: boolean
  /** For each search, one bit a vertex: this node's labels do not give its distance, so another node's must. */
  readonly searches: ReadonlyArray<{ readonly row: number; readonly unmet: Uint8Array }>
}

/** This node's part of some rows, as `SampledRow` has them. */
export function pairsOfRows(labeled: Labeled, rows: ReadonlyArray<number>): number[][] {
  const own = new OwnRows(labeled)
  return rows.map((row) => {
    const { hubs, distances, length } = own.read(row)
    return Array.from({ length: 2 * length }, (_, at) => (at % 2 === 0 ? hubs : distances)[at >> 1])
  })
}

/** Checks all that a node holds, with its copy of the Common Label Table. */
export function spotCheck({ labeling, holding }: Labeled, { directions, samples, canonical }: SpotCheck): Findings {
  const { sides } = labeling.hierarchy
  const held = new OwnRows({ labeling, holding: { ...holding, hand: EVERY_ITEM } })
  const order = orderOf(labeling.hierarchy, labeling.ranking)
  const byHub = new Float64Array(order.length)
  const entries = new Entries()
  let sound = true
  const searches = samples.map(({ row, pairs }) => {
    const side = row % sides
    const truth = dijkstra(directions[side], (row - side) / sides)
    byHub.fill(Infinity)
    for (let at = 0; at < pairs.length; at += 2) byHub[pairs[at]] = pairs[at + 1]
    const defined = canonicalHubs(directions[side], order, truth)
    sound &&= defined.every((hub) => byHub[hub] === truth[order[hub]])
    sound &&= !canonical || 2 * defined.length === pairs.length
    const own = held.read(row)
    for (let at = 0; at < own.length; at++) sound &&= byHub[own.hubs[at]] === own.distances[at]

    const unmet = new Uint8Array(Math.ceil(order.length / 8))
    for (let vertex = 0; vertex < order.length; vertex++) {
      const least = leastThrough(byHub, held.read(vertex * sides + opposite(sides, side), entries))
      if (least < truth[vertex]) sound = false
      if (least > truth[vertex]) unmet[vertex >> 3] |= 1 << (vertex & 7)
    }
    return { row, unmet }
  })
  return { sound, searches }
}

/** A row that is out of order gives a distance that is too short. */
function leastThrough(byHub: Float64Array, { hubs, distances, length }: Entries): number {
  let least = Infinity
  for (let at = 0; at < length; at++) {
    if (at > 0 && hubs[at] <= hubs[at - 1]) return -1
    const distance = byHub[hubs[at]] + distances[at]
    if (distance < least) least = distance
  }
  return least
}

/** Whether the findings of all threads of all nodes leave no doubt. */
export function settleSpotChecks(findings: ReadonlyArray<Findings>): boolean {
  const open = new Map<number, Uint8Array>()
  for (const { row, unmet } of findings.flatMap(({ searches }) => searches)) {
    open.set(row, open.get(row)?.map((bits, at) => bits & unmet[at]) ?? unmet)
  }
  return findings.every(({ sound }) => sound) && [...open.values()].every((unmet) => unmet.every((bits) => bits === 0))
}
