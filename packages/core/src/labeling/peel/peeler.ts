import { isWide, privateWords, unreachedIn, type Words } from "../../support/shared-array.ts"
import { countWork } from "../../support/work.ts"
import { degreeOf, resizeRow } from "./arc-rows.ts"
import { type Elimination, isCheap, updatePriority } from "./elimination.ts"

/** Witnesses are not sought through vertices with more arcs than this. */
const MAX_WITNESS_DEGREE = 64

/**
 * One thread's share of a peeling round: `select`, then, once all threads have, `rewire`. A thread writes only the rows
 * of its own vertices and reads only rows that nobody writes, so the result is the same for any number of threads.
 */
export class Peeler {
  /** The weight of the arc from the current vertex to each head. */
  private readonly weightTo: Words
  private readonly found: Int32Array
  private readonly unreached: number

  constructor({ weights, peeledIn }: Elimination) {
    this.unreached = unreachedIn(weights)
    this.weightTo = privateWords(isWide(weights), peeledIn.length).fill(this.unreached)
    this.found = new Int32Array(peeledIn.length)
  }

  /** Peels those of `remaining[first]` up to `remaining[end]` that it may. Returns a bound on the shortcuts needed. */
  select(state: Elimination, round: number, first: number, end: number): number {
    const { sides, bounds, heads, remaining, touched } = state
    let shortcuts = 0
    for (let at = first; at < end; at++) {
      const vertex = remaining[at]
      if (!isCheap(state, vertex) || !isLowest(state, vertex)) continue
      state.peeledIn[vertex] = round
      for (let row = vertex * sides; row < (vertex + 1) * sides; row++) {
        for (let arc = bounds[2 * row]; arc < bounds[2 * row + 1]; arc++) touched[heads[arc]] = 1
        if (degreeOf(state, row) > 1) this.dropDetours(state, row)
      }
      shortcuts += sides * degreeOf(state, vertex * sides) * degreeOf(state, vertex * sides + sides - 1)
    }
    return shortcuts
  }

  /** Replaces the arcs into peeled vertices by shortcuts past them. */
  rewire(state: Elimination, first: number, end: number): void {
    const { sides, remaining, touched } = state
    for (let at = first; at < end; at++) {
      const vertex = remaining[at]
      if (touched[vertex] === 0) continue
      touched[vertex] = 0
      for (let side = 0; side < sides; side++)
        this.storeRow(state, vertex * sides + side, this.gather(state, vertex, side))
      updatePriority(state, vertex)
    }
  }

  /** Drops each arc of a row that two shorter arcs match or beat. A tie only adds a vertex to the path, so it may go. */
  private dropDetours(state: Elimination, row: number): void {
    const { sides, bounds, heads, weights } = state
    const { weightTo, unreached } = this
    const start = bounds[2 * row]
    const end = bounds[2 * row + 1]
    const side = row % sides
    let relaxed = end - start
    for (let arc = start; arc < end; arc++) weightTo[heads[arc]] = weights[arc]
    for (let arc = start; arc < end; arc++) {
      const via = heads[arc] * sides + side
      const weight = weights[arc]
      if (weight === 0 || degreeOf(state, via) > MAX_WITNESS_DEGREE) continue
      relaxed += degreeOf(state, via)
      for (let next = bounds[2 * via], last = bounds[2 * via + 1]; next < last; next++) {
        const direct = weightTo[heads[next]]
        if (direct !== unreached && weights[next] <= direct - weight && weights[next] > 0)
          weightTo[heads[next]] = unreached
      }
    }
    countWork(relaxed)
    let kept = start
    for (let arc = start; arc < end; arc++) {
      if (weightTo[heads[arc]] === unreached) continue
      weightTo[heads[arc]] = unreached
      heads[kept] = heads[arc]
      weights[kept++] = weights[arc]
    }
    bounds[2 * row + 1] = kept
  }

  /** Collects the new arcs of one row in `found` and `weightTo`, and returns their count. */
  private gather(state: Elimination, vertex: number, side: number): number {
    const { sides, bounds, heads, weights, peeledIn, below } = state
    const row = vertex * sides + side
    const otherSide = side ^ (sides - 1)
    let relaxed = degreeOf(state, row)
    let count = 0
    for (let arc = bounds[2 * row], end = bounds[2 * row + 1]; arc < end; arc++) {
      const head = heads[arc]
      if (peeledIn[head] === 0) {
        count = this.offer(head, weights[arc], count)
        continue
      }
      if (below !== undefined && below.depths[vertex] <= below.depths[head])
        below.depths[vertex] = below.depths[head] + 1
      const back = head * sides + otherSide
      if (!hasArc(state, back, vertex)) continue
      if (below !== undefined)
        below.masses[vertex * sides + otherSide] += (1 + below.masses[back]) / degreeOf(state, back)
      const onward = head * sides + side
      relaxed += degreeOf(state, onward)
      for (let next = bounds[2 * onward], last = bounds[2 * onward + 1]; next < last; next++) {
        if (heads[next] !== vertex) count = this.offer(heads[next], weights[arc] + weights[next], count)
      }
    }
    countWork(relaxed)
    return count
  }

  /** A weight of `unreached` or more is on no shortest path, and is left out. */
  private offer(head: number, weight: number, count: number): number {
    const known = this.weightTo[head]
    if (weight >= known) return count
    this.weightTo[head] = weight
    if (known !== this.unreached) return count
    this.found[count] = head
    return count + 1
  }

  private storeRow(state: Elimination, row: number, count: number): void {
    const { heads, weights } = state
    const { weightTo, found, unreached } = this
    const start = resizeRow(state, row, count)
    for (let at = 0; at < count; at++) {
      heads[start + at] = found[at]
      weights[start + at] = weightTo[found[at]]
      weightTo[found[at]] = unreached
    }
  }
}

function isLowest({ sides, bounds, heads, priorities }: Elimination, vertex: number): boolean {
  const priority = priorities[vertex]
  for (let row = vertex * sides; row < (vertex + 1) * sides; row++) {
    for (let arc = bounds[2 * row], end = bounds[2 * row + 1]; arc < end; arc++) {
      if (priorities[heads[arc]] <= priority) return false
    }
  }
  return true
}

function hasArc({ bounds, heads }: Elimination, row: number, head: number): boolean {
  for (let arc = bounds[2 * row], end = bounds[2 * row + 1]; arc < end; arc++) if (heads[arc] === head) return true
  return false
}
