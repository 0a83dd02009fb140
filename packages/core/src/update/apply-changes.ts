import { Decimal, isLess } from "../graph/decimal.ts"
import { BOTH_WAYS, EdgeBuffer, ROUNDED } from "../graph/edge-buffer.ts"
import type { Graph } from "../graph/graph.ts"
import { IdTable } from "../graph/id-table.ts"
import { numberVertices } from "../graph/numbering.ts"
import { scaleWeights } from "../graph/scale-weights.ts"
import { type SortedArcs, sortArcs } from "../graph/sort-arcs.ts"
import { isSymmetric } from "../graph/symmetry.ts"
import { formatDistance } from "../graph/units.ts"
import { idOf, type VertexIds } from "../graph/vertex-ids.ts"
import { sharedArray } from "../support/shared-array.ts"
import { counted, quoted } from "../text/phrases.ts"
import type { Changes } from "./changes.ts"
import type { ChangeSummary } from "./summary.ts"

export interface ChangedGraph {
  /** As a reader would make it of the changed edges: the same numbering and the same unit. */
  readonly graph: Graph
  /**
   * The earlier order, and then the new vertices as they came. By degree, as in `carryOverOrder`, each new junction of
   * many streets would go to the top and into every label, and updates would pile those up.
   */
  readonly order: Int32Array
  readonly summary: ChangeSummary
}

/** Arcs that deserve a warning: how many, and the ends of the first. */
class Doubts {
  count = 0
  first: readonly [number, number] = [0, 0]

  add(tail: number, head: number): void {
    if (this.count++ === 0) this.first = [tail, head]
  }
}

/** Of several changes to one arc, the last holds. The earlier graph stays as it is. */
export function applyChanges(changes: Changes, earlierOrder: Int32Array): ChangedGraph {
  const { graph: before, edges, newIds } = changes
  const { ids, numbers } = numberAnew(before.ids, newIds)
  const { wanted, contradicted } = lastChanges(edges, ids.count)
  const after = new EdgeBuffer()
  after.reserve(before.heads.length + wanted.heads.length)
  const counts = { reweightedArcs: 0, closedArcs: 0, newArcs: 0, unchangedArcs: 0 }
  const absent = new Doubts()
  const weight = new Decimal()
  let arc = 0
  const keepBelow = (tail: number, head: number, end: number): void => {
    for (; arc < end && before.heads[arc] < head; arc++) {
      after.add(numbers[tail], numbers[before.heads[arc]], stored(weight, before, arc), false)
    }
  }

  // A row of the graph and a row of the changes are both sorted by head.
  for (let tail = 0; tail < ids.count; tail++) {
    const end = before.offsets[Math.min(tail + 1, before.vertexCount)]
    for (let at = wanted.offsets[tail]; at < wanted.offsets[tail + 1]; at++) {
      const head = wanted.heads[at]
      const change = wanted.edgeOf[at]
      keepBelow(tail, head, end)
      const closes = edges.digits[change] === Infinity
      if (arc < end && before.heads[arc] === head) {
        const same = !closes && weighs(edges, change, stored(weight, before, arc))
        counts[closes ? "closedArcs" : same ? "unchangedArcs" : "reweightedArcs"]++
        arc++
      } else {
        counts[closes ? "unchangedArcs" : "newArcs"]++
        if (closes) absent.add(tail, head)
      }
      if (!closes) after.add(numbers[tail], numbers[head], changed(weight, edges, change), false)
    }
    keepBelow(tail, ids.count, end)
  }

  const arcs = sortArcs(after, ids.count)
  const { roundedTo, ...scaled } = scaleWeights(after, arcs)
  const rows = { offsets: arcs.offsets, heads: arcs.heads, ...scaled }
  const order = sharedArray(Int32Array, ids.count)
  for (let rank = 0; rank < ids.count; rank++)
    order[rank] = numbers[rank < earlierOrder.length ? earlierOrder[rank] : rank]

  const resolution = roundedTo === undefined ? null : formatDistance(1, roundedTo)
  const name = (vertex: number): string => quoted(idOf(ids, numbers[vertex]))
  const some = ({ count, first }: Doubts): string =>
    `${counted(count, "arc")}, such as from ${name(first[0])} to ${name(first[1])}`
  const hint = changes.bothWays ? " To give each direction its own weight, pass --directed." : ""
  const warnings = [
    edges.count === 0 && "There are no changes. Check the command that wrote them.",
    contradicted.count > 0 && `Changes contradict each other on ${some(contradicted)}. The last one holds.${hint}`,
    absent.count > 0 && `There was nothing to close at ${some(absent)}.`,
    ids.kind === "text" &&
      before.ids.kind !== "text" &&
      `All ids were whole numbers, and the new ${name(firstText(ids, numbers, before.vertexCount))} is not. Ids must match exactly.`,
    resolution !== null && `All weights are rounded to a resolution of ${resolution} so that distances fit 53 bits.`,
  ]
  return {
    graph: { ...rows, vertexCount: ids.count, directed: !isSymmetric(rows), ids },
    order,
    summary: {
      count: edges.count,
      bothWays: changes.bothWays,
      directionFrom: changes.directionFrom,
      ...counts,
      newVertices: newIds.count,
      loopsDropped: wanted.loops,
      resolution,
      warnings: [...changes.warnings, ...warnings.filter((warning) => warning !== false)],
    },
  }
}

/** The sorted ids of the old and the new vertices, and the place of each among them. */
function numberAnew(ids: VertexIds, newIds: IdTable): { ids: VertexIds; numbers: Int32Array } {
  const numbers = new Int32Array(ids.count + newIds.count)
  if (newIds.count === 0) return { ids, numbers: numbers.map((_, vertex) => vertex) }
  const table = new IdTable()
  const digits = new Uint8Array(16)
  const encoder = new TextEncoder()
  for (let vertex = 0; vertex < ids.count; vertex++) {
    numbers[vertex] = ~(ids.kind === "text"
      ? table.intern(ids.bytes, ids.offsets[vertex], ids.offsets[vertex + 1])
      : table.intern(digits, 0, encoder.encodeInto(idOf(ids, vertex), digits).written))
  }
  for (let entry = 0; entry < newIds.count; entry++) {
    numbers[ids.count + entry] = ~table.intern(newIds.bytes, newIds.offsets[entry], newIds.offsets[entry + 1])
  }
  return { ids: numberVertices([numbers], table), numbers }
}

function firstText(ids: VertexIds, numbers: Int32Array, from: number): number {
  let vertex = from
  while (vertex < numbers.length - 1 && /^(?:0|[1-9]\d{0,14})$/.test(idOf(ids, numbers[vertex]))) vertex++
  return vertex
}

/** The arcs that change, each with its last change, and those on which an earlier one said otherwise. */
function lastChanges(edges: EdgeBuffer, vertexCount: number): { wanted: SortedArcs; contradicted: Doubts } {
  const { count, tails, heads, flags } = edges
  // Sorting keeps the cheapest of parallel arcs, so here a change weighs less than those before it.
  const byTime = Object.assign(new EdgeBuffer(), edges, {
    tails: tails.slice(0, count),
    digits: new Int32Array(count).map((_, change) => count - change),
    exponents: new Int16Array(count),
  })
  const wanted = sortArcs(byTime, vertexCount)
  const contradicted = new Doubts()
  const seen = new Uint8Array(wanted.heads.length)
  const weight = new Decimal()
  const check = (tail: number, head: number, change: number): void => {
    const at = placeOf(wanted, tail, head)
    if (seen[at] === 1 || weighs(edges, wanted.edgeOf[at], changed(weight, edges, change))) return
    seen[at] = 1
    contradicted.add(tail, head)
  }
  for (let change = 0; wanted.parallels > 0 && change < count; change++) {
    if (tails[change] === heads[change]) continue
    check(tails[change], heads[change], change)
    if (flags[change] & BOTH_WAYS) check(heads[change], tails[change], change)
  }
  return { wanted, contradicted }
}

function placeOf({ offsets, heads }: SortedArcs, tail: number, head: number): number {
  let low = offsets[tail]
  for (let high = offsets[tail + 1] - 1; low < high; ) {
    const middle = (low + high) >>> 1
    if (heads[middle] < head) low = middle + 1
    else high = middle
  }
  return low
}

/** An arc's weight as its shortest text would be read. */
function stored(into: Decimal, { weights, decimals }: Graph, arc: number): Decimal {
  into.setInteger(weights[arc])
  if (into.digits !== 0) into.exponent -= decimals
  for (; into.exponent < 0 && into.digits % 10 === 0; into.exponent++) into.digits /= 10
  return into
}

function changed(into: Decimal, { digits, exponents, flags }: EdgeBuffer, change: number): Decimal {
  into.setInteger(digits[change])
  into.exponent = exponents[change]
  into.rounded = (flags[change] & ROUNDED) !== 0
  return into
}

function weighs({ digits, exponents }: EdgeBuffer, change: number, other: Decimal): boolean {
  if (digits[change] === Infinity || other.digits === Infinity) return digits[change] === other.digits
  return !(
    isLess(digits[change], exponents[change], other.digits, other.exponent) ||
    isLess(other.digits, other.exponent, digits[change], exponents[change])
  )
}
