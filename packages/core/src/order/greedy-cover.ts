import { MinHeap } from "../support/min-heap.ts"
import { type Forest, forestOf, type Sample } from "./forest.ts"

/** A round ends when this share of its sample is left, since the rest is too little to judge by. */
const SHARE_LEFT = 0.4
/** Dividing by all of the cost favours vertices that few sampled trees happen to hold. */
const COST_EXPONENT = 0.75
const CUT = -1

/**
 * One round of sampled greedy cover: takes the vertex that covers the most sampled paths for the labels that it costs,
 * cuts its subtrees, and repeats. A sample of every root is used up. Returns the chosen slots, the best first.
 */
export function chooseHubs(sample: Sample): Int32Array {
  const forest = forestOf(sample)
  const places = placesBySlot(forest, sample.masses.length / sample.sides)
  const queue = new MinHeap()
  for (let slot = 0; slot < places.offsets.length - 1; slot++) {
    if (places.offsets[slot] < places.offsets[slot + 1]) queue.push(-scoreOf(forest, places, slot), slot)
  }
  const hubs: number[] = []
  let left = forest.slots.length
  const enough = sample.threshold === 0 ? 0 : SHARE_LEFT * left
  while (queue.size > 0 && left > enough) {
    const slot = queue.pop()
    const score = scoreOf(forest, places, slot)
    // Scores are updated lazily: a stale one goes back in.
    if (queue.size > 0 && -score > queue.minKey) queue.push(-score, slot)
    else {
      hubs.push(slot)
      for (let at = places.offsets[slot]; at < places.offsets[slot + 1]; at++)
        left -= cutSubtree(forest, places.places[at])
    }
  }
  return Int32Array.from(hubs)
}

interface Places {
  readonly offsets: Int32Array
  readonly places: Int32Array
}

function placesBySlot({ slots }: Forest, slotCount: number): Places {
  const offsets = new Int32Array(slotCount + 1)
  for (let place = 0; place < slots.length; place++) offsets[slots[place] + 1]++
  for (let slot = 0; slot < slotCount; slot++) offsets[slot + 1] += offsets[slot]
  const next = offsets.slice()
  const places = new Int32Array(slots.length)
  for (let place = 0; place < slots.length; place++) places[next[slots[place]]++] = place
  return { offsets, places }
}

function scoreOf({ paths, rootMasses }: Forest, { offsets, places }: Places, slot: number): number {
  let covered = 0
  let labels = 0
  let largest = 0
  let second = 0
  for (let at = offsets[slot]; at < offsets[slot + 1]; at++) {
    const term = paths[places[at]]
    if (term === CUT) continue
    const rootMass = rootMasses[places[at]]
    covered += term
    labels += Math.abs(rootMass)
    if (rootMass > 0 || term <= second) continue
    second = Math.min(term, largest)
    largest = Math.max(term, largest)
  }
  // A vertex near a root that chance drew has a huge subtree for no merit, so its two largest terms barely count.
  return labels === 0 ? 0 : (covered - 0.999 * (largest + second)) / labels ** COST_EXPONENT
}

/** Returns the number of places cut. */
function cutSubtree({ paths, parents, subtreeEnds }: Forest, top: number): number {
  const covered = paths[top]
  if (covered === CUT) return 0
  for (let place = parents[top]; place >= 0; place = parents[place]) paths[place] -= covered
  let cut = 0
  for (let place = top; place < subtreeEnds[top]; ) {
    if (paths[place] === CUT) place = subtreeEnds[place]
    else {
      paths[place++] = CUT
      cut++
    }
  }
  return cut
}
