import { mostRowBytes } from "./compact-rows.ts"
import { inRow, type Labels, outRow } from "./labels.ts"
import { tryLookupKernel } from "./lookup-kernel.ts"
import { allocateLabels, MAX_WASM_BYTES, SLOT_PAIRS } from "./lookup-memory.ts"
import { RowReader } from "./row-reader.ts"
import { type Lookup, scalarLookup } from "./scalar-lookup.ts"

/** The fastest kernel that can serve these labels. Make one for each thread and keep it. It needs no closing. */
export function makeLookup(labels: Labels): Lookup {
  return (labels.memory ? simdLookup(labels) : stagedLookup(labels)) ?? scalarLookup(labels)
}

function simdLookup(labels: Labels): Lookup | undefined {
  const kernel = tryLookupKernel(labels)
  if (kernel === undefined) return undefined
  const { buffer } = labels
  const words = new Int32Array(buffer, 0, labels.tailStarts.byteOffset / 4)
  const doubles = new Float64Array(buffer, 0, words.length / 2)

  const distances = (pairs: Int32Array, results: Float64Array): void => {
    for (let first = 0; 2 * first < pairs.length; first += SLOT_PAIRS) {
      const count = Math.min(SLOT_PAIRS, pairs.length / 2 - first)
      const at = kernel.lock() >>> 3
      try {
        words.set(count === pairs.length / 2 ? pairs : pairs.subarray(2 * first, 2 * (first + count)), 2 * at)
        kernel.distances(count)
        results.set(doubles.subarray(at, at + count), first)
      } finally {
        kernel.unlock()
      }
    }
  }
  return { kernel: "simd", distance: kernel.distance, distances }
}

const STAGED_PAIRS = 16

/** For labels past WebAssembly's 4 GiB: copies the rows of a few pairs into a small memory, and asks the kernel there. */
function stagedLookup(labels: Labels): Lookup | undefined {
  const { sides, lanes, longestRow, wide, buffer, headsAt, tailsAt, tailStarts } = labels
  if (longestRow === undefined) return undefined
  const tailBytes = 2 * STAGED_PAIRS * (mostRowBytes(longestRow) + 16)
  const sizes = { sides: 2, lanes, longestRow, wide, rows: 2 * STAGED_PAIRS, tailBytes } as const
  const stage = allocateLabels(sizes, false, MAX_WASM_BYTES)
  const kernel = simdLookup(stage)
  if (kernel === undefined) return undefined
  const reader = new RowReader(labels)
  const [source, target] = [new Int32Array(buffer), new Int32Array(stage.buffer)]
  const rows = new Int32Array(2 * STAGED_PAIRS)

  /** By whole words, and with no view to allocate. */
  const copy = (from: number, to: number, bytes: number): void => {
    const [fromWord, toWord] = [from / 4, to / 4]
    for (let word = 0; 4 * word < bytes; word++) target[toWord + word] = source[fromWord + word]
  }
  const stagePairs = (count: number): void => {
    reader.prefetch(rows.subarray(0, 2 * count))
    let end = 0
    for (let at = 0; at < 2 * count; at++) {
      copy(headsAt + rows[at] * lanes.headBytes, stage.headsAt + at * lanes.headBytes, lanes.headBytes)
      const start = tailStarts[rows[at]]
      const misaligned = start % 4
      stage.tailStarts[at] = end + misaligned
      if (!reader.tailsMayMeet(rows[at], rows[at ^ 1])) continue
      const bytes = misaligned + tailStarts[rows[at] + 1] - start
      copy(tailsAt + start - misaligned, stage.tailsAt + end, bytes)
      end += (bytes + 3) & ~3
    }
    stage.tailStarts[2 * count] = end
  }

  return {
    kernel: "simd",
    distance: (from, to) => {
      rows[0] = outRow(sides, from)
      rows[1] = inRow(sides, to)
      stagePairs(1)
      return kernel.distance(0, 0)
    },
    distances: (pairs, results) => {
      for (let first = 0; 2 * first < pairs.length; first += STAGED_PAIRS) {
        const count = Math.min(STAGED_PAIRS, pairs.length / 2 - first)
        for (let at = 0; at < 2 * count; at++) rows[at] = (at & 1 ? inRow : outRow)(sides, pairs[2 * first + at])
        stagePairs(count)
        for (let pair = 0; pair < count; pair++) results[first + pair] = kernel.distance(pair, pair)
      }
    },
  }
}
