import { sharedArray, sharedWords, type Words } from "../support/shared-array.ts"
import type { VertexIds } from "./vertex-ids.ts"

/** Compressed rows: the arcs of row `r` are at `offsets[r]` up to `offsets[r + 1]`. */
export interface Arcs {
  readonly offsets: Int32Array
  readonly heads: Int32Array
  readonly weights: Words
}

/**
 * Plain data in shared memory, so it crosses threads uncopied. Row `v` holds the arcs that leave `v`, sorted by head,
 * with no loop and no repeat. An undirected edge is two arcs.
 */
export interface Graph extends Arcs {
  readonly vertexCount: number
  /** False when every arc has an equal reverse. */
  readonly directed: boolean
  /** A stored weight or distance `w` stands for `w / 10 ** decimals`. Negative for weights too large for 53 bits. */
  readonly decimals: number
  /** No finite distance exceeds this, and it is below `Number.MAX_SAFE_INTEGER`. */
  readonly distanceBound: number
  readonly ids: VertexIds
}

/** The same arcs by head: row `v` holds the arcs that enter `v`, sorted by tail. */
export function reverseArcs(arcs: Arcs): Arcs {
  const rows = arcs.offsets.length - 1
  const offsets = sharedArray(Int32Array, rows + 1)
  const heads = sharedArray(Int32Array, arcs.heads.length)
  const weights = sharedWords(arcs.weights instanceof Float64Array, arcs.heads.length)
  for (let arc = 0; arc < heads.length; arc++) offsets[arcs.heads[arc] + 1]++
  for (let row = 0; row < rows; row++) offsets[row + 1] += offsets[row]
  const next = offsets.slice()
  for (let tail = 0; tail < rows; tail++) {
    for (let arc = arcs.offsets[tail]; arc < arcs.offsets[tail + 1]; arc++) {
      const at = next[arcs.heads[arc]]++
      heads[at] = tail
      weights[at] = arcs.weights[arc]
    }
  }
  return { offsets, heads, weights }
}
