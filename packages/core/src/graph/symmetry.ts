import type { Arcs } from "./graph.ts"

/** Whether every arc has a reverse of the same weight. */
export function isSymmetric({ offsets, heads, weights }: Arcs): boolean {
  // Tails come in ascending order, so the reverses of the arcs into a row are met in that row's own order.
  const next = offsets.slice()
  for (let tail = 0; tail + 1 < offsets.length; tail++) {
    for (let arc = offsets[tail]; arc < offsets[tail + 1]; arc++) {
      const reverse = next[heads[arc]]++
      if (reverse >= offsets[heads[arc] + 1] || heads[reverse] !== tail || weights[reverse] !== weights[arc])
        return false
    }
  }
  return true
}

/** Whether any arc has a reverse, of whatever weight. */
export function hasReverseArc({ offsets, heads }: Arcs): boolean {
  const next = offsets.slice()
  for (let tail = 0; tail + 1 < offsets.length; tail++) {
    for (let arc = offsets[tail]; arc < offsets[tail + 1]; arc++) {
      const head = heads[arc]
      const end = offsets[head + 1]
      while (next[head] < end && heads[next[head]] < tail) next[head]++
      if (next[head] < end && heads[next[head]] === tail) return true
    }
  }
  return false
}
