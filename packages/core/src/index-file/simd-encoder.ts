import { type ChunkWriter, viewOf } from "../labels/compact-rows.ts"
import { PACK_BASE64 } from "../support/kernels.generated.ts"
import { tryKernel, tryWasmMemory } from "../support/wasm.ts"
import type { Digester, Tally } from "./digest.ts"

const MEMORY_PAGES = 12

/** What both kernels that pack have. */
export interface Summing {
  readonly ROW_LABELS: WebAssembly.Global
  takeSums(): void
}

interface PackKernel extends Summing, Record<"PAIRS" | "KEYS" | "CACHED_KEYS" | "ENCODED", WebAssembly.Global> {
  spread(first: number, count: number): number
  pack(count: number, rowLow: number, rowHigh: number): number
}

/** The tally of the rows that a kernel has packed since the last call. `words` is its memory. */
export function takeTally(kernel: Summing, words: Int32Array, labels: number): Tally {
  kernel.takeSums()
  const sumAt = (first: number): number => words.subarray(first, first + 4).reduce((sum, lane) => (sum + lane) | 0)
  return { labels, low: sumAt(0), high: sumAt(4) }
}

/** Encodes and tallies rows of 31-bit distances. `ChunkWriter` and `Digester` are its scalar twins. */
export class SimdEncoder {
  /** The most labels that a row may have. */
  readonly rowLabels: number
  private readonly kernel: PackKernel
  private readonly digester: Digester
  private readonly words: Int32Array
  private readonly pairs: Int32Array
  private readonly keys: Int32Array
  private readonly encoded: DataView
  private labels = 0

  /** Undefined without WebAssembly SIMD. It takes only the keys from `digester`. */
  static of(digester: Digester): SimdEncoder | undefined {
    const memory = tryWasmMemory({ initial: MEMORY_PAGES })
    const kernel = memory && tryKernel<PackKernel>(PACK_BASE64, memory)
    return memory && kernel && new SimdEncoder(kernel, memory.buffer, digester)
  }

  private constructor(kernel: PackKernel, buffer: ArrayBufferLike, digester: Digester) {
    this.rowLabels = kernel.ROW_LABELS.value
    this.kernel = kernel
    this.digester = digester
    this.words = new Int32Array(buffer)
    this.pairs = new Int32Array(buffer, kernel.PAIRS.value, 2 * this.rowLabels)
    this.keys = new Int32Array(buffer, kernel.KEYS.value, 4 * kernel.CACHED_KEYS.value)
    this.encoded = viewOf(new Uint8Array(buffer, kernel.ENCODED.value))
  }

  /** Takes the pairs of a hub and a distance from `start` up to `end`. */
  add(row: number, source: Int32Array, start: number, end: number, writer: ChunkWriter): void {
    const { kernel, digester, pairs, keys } = this
    const count = (end - start) >>> 1
    if (count > 32) pairs.set(source.subarray(start, end))
    else for (let at = 0; at < 2 * count; at++) pairs[at] = source[start + at]
    for (let at = kernel.spread(0, count); at < count; at = kernel.spread(at, count)) {
      const place = (4 * pairs[2 * at]) & (keys.length - 1)
      keys[place] = pairs[2 * at] + 1
      digester.hubKeys(pairs[2 * at], keys, place + 1)
    }
    digester.rowKeys(row, pairs, 0)
    writer.addFrom(this.encoded, 0, kernel.pack(count, pairs[0], pairs[1]))
    this.labels += count
  }

  /** The tally since the last call. */
  take(): Tally {
    const { labels } = this
    this.labels = 0
    return takeTally(this.kernel, this.words, labels)
  }
}
