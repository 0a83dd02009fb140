import { inRow, type Labels, outRow, rowStart, SCRATCH_SLOT_BYTES, SCRATCH_SLOTS } from "./labels.ts"
import { mergeRows } from "./merge.ts"
import { SIMD_BASE64 } from "./simd.generated.ts"

/** One thread's access to a labeling, by vertex numbers (which it does not check) and in stored units. */
export interface Lookup {
  readonly kernel: "simd" | "typescript"
  readonly distance: (from: number, to: number) => number
  /** Answers the interleaved `pairs` (from, to, from, to…) into `results`. */
  readonly distances: (pairs: Int32Array, results: Float64Array) => void
}

interface SimdExports {
  readonly attach: (blocksAt: number, entriesAt: number, sides: number) => void
  readonly distance: (from: number, to: number) => number
  readonly distances: (pairsAt: number, count: number) => void
}

const SLOT_PAIRS = SCRATCH_SLOT_BYTES / 8
let simdModule: WebAssembly.Module | null | undefined

/** The fastest kernel that can serve these labels. Make one for each thread and keep it. */
export function makeLookup(labels: Labels): Lookup {
  return simdLookup(labels) ?? scalarLookup(labels)
}

export function scalarLookup(labels: Labels): Lookup {
  const { sides, entries } = labels
  const distance = (from: number, to: number): number => {
    const a = outRow(sides, from)
    const b = inRow(sides, to)
    return mergeRows(
      entries,
      rowStart(labels, a),
      rowStart(labels, a + 1),
      entries,
      rowStart(labels, b),
      rowStart(labels, b + 1),
    )
  }
  const distances = (pairs: Int32Array, results: Float64Array): void => {
    for (let at = 0; at < pairs.length; at += 2) results[at / 2] = distance(pairs[at], pairs[at + 1])
  }
  return { kernel: "typescript", distance, distances }
}

function simdLookup({ memory, blocks, entries, sides }: Labels): Lookup | undefined {
  if (memory === undefined) return undefined
  simdModule ??= compileSimd()
  if (simdModule === null) return undefined
  const slot = Atomics.add(new Int32Array(memory.buffer, 0, 1), 0, 1) + 1
  if (slot >= SCRATCH_SLOTS) return undefined
  const kernel = new WebAssembly.Instance(simdModule, { env: { memory } }).exports as unknown as SimdExports
  kernel.attach(blocks.byteOffset, entries.byteOffset, sides)
  const slotAt = slot * SCRATCH_SLOT_BYTES
  const slotPairs = new Int32Array(memory.buffer, slotAt, 2 * SLOT_PAIRS)
  const slotResults = new Float64Array(memory.buffer, slotAt, SLOT_PAIRS)
  const distances = (pairs: Int32Array, results: Float64Array): void => {
    for (let first = 0; 2 * first < pairs.length; first += SLOT_PAIRS) {
      const part = pairs.subarray(2 * first, 2 * (first + SLOT_PAIRS))
      slotPairs.set(part)
      kernel.distances(slotAt, part.length / 2)
      results.set(slotResults.subarray(0, part.length / 2), first)
    }
  }
  return { kernel: "simd", distance: kernel.distance, distances }
}

function compileSimd(): WebAssembly.Module | null {
  try {
    return new WebAssembly.Module(Uint8Array.from(atob(SIMD_BASE64), (char) => char.charCodeAt(0)))
  } catch {
    // A processor without SIMD, or a page whose policy forbids WebAssembly.
    return null
  }
}
