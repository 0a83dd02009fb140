import { SPLIT_BASE64 } from "../support/kernels.generated.ts"
import { NARROW_LIMIT } from "../support/shared-array.ts"
import { tryKernel, tryWasmMemory, WASM_PAGE_BYTES } from "../support/wasm.ts"
import { bytesInChunk, mostRowBytes, type RowChunk, SLACK_BYTES } from "./compact-rows.ts"
import type { Lanes } from "./labels.ts"
import { planeBytes, TABLE_BYTES, wholeLines } from "./lookup-memory.ts"

/** Past these, hubs are in too few rows for their lanes to matter, and their conflicts would cost too much to find. */
const MOST_TOP_HUBS = 2048

interface Kernel {
  readonly entries: WebAssembly.Global
  readonly longestRow: WebAssembly.Global
  readonly attach: (...numbers: number[]) => void
  readonly farthest: (ofTopHubs: boolean) => number
  readonly survey: (start: number, end: number) => void
  readonly split: (...numbers: number[]) => void
}

/** What one pass over all rows has found. */
export interface Survey {
  readonly entries: number
  readonly longestRow: number
  readonly wide: boolean
  readonly topHubs: number
  readonly farthestTopHub: number
  /** For each top hub, `topHubs` bits: the more important hubs that are in a row with it. */
  readonly conflicts: Int32Array
}

/** Its arrays are good until the next split. */
export interface Split {
  readonly heads: Uint8Array
  readonly tails: RowChunk
  readonly tailEntries: number
}

/** The SIMD kernel that surveys compact rows and then splits them into heads and tails, with its private memory. */
export class Splitter {
  private readonly kernel: Kernel
  private readonly memory: WebAssembly.Memory
  private readonly topHubs: number
  private readonly placesAt: number
  private readonly inputAt: number

  /** Undefined where there is no SIMD. */
  static tryMake(hubs: number, hubStride: number): Splitter | undefined {
    const topHubs = Math.min(MOST_TOP_HUBS, Math.ceil((hubs + 1) / 128) * 128)
    const placesAt = wholeLines(TABLE_BYTES + ((topHubs + 1) * topHubs) / 8)
    const cellsAt = placesAt + 4 * topHubs
    const planesAt = wholeLines(cellsAt + 2 * hubs)
    // A row may have every hub. Planes are an odd number of lines apart, or they would compete for the cache's sets.
    const plane = planeBytes(hubs) + (planeBytes(hubs) % 128 === 0 ? 64 : 0)
    const inputAt = planesAt + 3 * plane
    const memory = inputAt < 2 ** 31 ? tryWasmMemory({ initial: Math.ceil(inputAt / WASM_PAGE_BYTES) }) : undefined
    const kernel = memory && tryKernel<Kernel>(SPLIT_BASE64, memory)
    kernel?.attach(topHubs, hubStride, TABLE_BYTES, placesAt, cellsAt, planesAt, plane)
    return memory && kernel && new Splitter(kernel, memory, topHubs, placesAt, inputAt)
  }

  private constructor(kernel: Kernel, memory: WebAssembly.Memory, topHubs: number, placesAt: number, inputAt: number) {
    this.kernel = kernel
    this.memory = memory
    this.topHubs = topHubs
    this.placesAt = placesAt
    this.inputAt = inputAt
  }

  survey(chunk: RowChunk): void {
    this.kernel.survey(this.inputAt, this.take(chunk, 0))
  }

  /** After the last chunk, and before any split. */
  findings(): Survey {
    const { kernel, topHubs } = this
    return {
      entries: kernel.entries.value,
      longestRow: kernel.longestRow.value,
      wide: kernel.farthest(false) >= NARROW_LIMIT,
      topHubs,
      farthestTopHub: kernel.farthest(true),
      conflicts: new Int32Array(this.memory.buffer, TABLE_BYTES, (topHubs * topHubs) / 32).slice(),
    }
  }

  split(chunk: RowChunk, { places, headBytes, laneBytes, sumBits, ceiling }: Lanes, wide: boolean): Split {
    const { kernel, memory } = this
    const rows = chunk.ends.length
    // A group of eight entries takes at least two bytes.
    const tailRoom = rows * mostRowBytes(0) + mostRowBytes(4 * bytesInChunk(chunk))
    const end = this.take(chunk, rows * (headBytes + 4) + tailRoom + 4 * SLACK_BYTES)
    const headsAt = wholeLines(end + SLACK_BYTES)
    const endsAt = headsAt + rows * headBytes
    const tailsAt = endsAt + 4 * rows
    const heads = new Uint8Array(memory.buffer, headsAt, rows * headBytes).fill(0)
    new Int32Array(memory.buffer, this.placesAt).set(places)
    kernel.entries.value = 0
    kernel.split(this.inputAt, end, headsAt, headBytes, tailsAt, endsAt, laneBytes, sumBits, ceiling, Number(wide))
    const ends = new Uint32Array(memory.buffer, endsAt, rows)
    const tails = { bytes: new Uint8Array(memory.buffer, tailsAt, (ends.at(-1) ?? 0) + SLACK_BYTES), ends }
    return { heads, tails, tailEntries: kernel.entries.value }
  }

  /** Copies a chunk in, with `room` more bytes after it. Returns where its rows end. */
  private take(chunk: RowChunk, room: number): number {
    const missing = this.inputAt + chunk.bytes.length + room - this.memory.buffer.byteLength
    if (missing > 0) this.memory.grow(Math.ceil((2 * missing) / WASM_PAGE_BYTES))
    new Uint8Array(this.memory.buffer, this.inputAt).set(chunk.bytes)
    return this.inputAt + bytesInChunk(chunk)
  }
}
