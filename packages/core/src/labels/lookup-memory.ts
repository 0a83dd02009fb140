import { zeroedArray } from "../support/shared-array.ts"
import { tryWasmMemory, WASM_PAGE_BYTES } from "../support/wasm.ts"
import { SLACK_BYTES } from "./compact-rows.ts"
import type { Labels } from "./labels.ts"

/** The kernels keep their table for unpacking at the start of a memory. */
export const TABLE_BYTES = 4096
export const SLOT_PAIRS = 1024
/** As many as there may be threads. Pages that no thread touches cost nothing. */
const SHARED_SLOTS = 256
/** One page short of 4 GiB, so that the address past the last label does not wrap. */
export const MAX_WASM_BYTES = 2 ** 32 - WASM_PAGE_BYTES

export const wholeLines = (bytes: number): number => Math.ceil(bytes / 64) * 64

/** A decoded row's hubs, or one word of each of its distances, with room for a last group and its padding. */
export const planeBytes = (entries: number): number => wholeLines(4 * entries + 48)

/** Scratch space, of which a query holds one slot while it needs it: a lock, pairs, those put off, and two rows. */
export function slotsOf(longestRow: number, shared: boolean): { count: number; bytes: number } {
  return { count: shared ? SHARED_SLOTS : 1, bytes: 128 + 20 * SLOT_PAIRS + 6 * planeBytes(longestRow) }
}

export interface LabelSizes extends Pick<Labels, "sides" | "lanes" | "longestRow" | "wide"> {
  readonly rows: number
  /** At most. */
  readonly tailBytes: number
}

/** Zeroed labels: inside a WebAssembly memory if one of `maxWasmBytes` holds them, and otherwise outside. */
export function allocateLabels(
  { rows, tailBytes, ...shape }: LabelSizes,
  shared: boolean,
  maxWasmBytes: number,
): Labels {
  const headsBytes = wholeLines(rows * shape.lanes.headBytes)
  const rowsBytes = headsBytes + tailBytes + SLACK_BYTES
  const slots = slotsOf(shape.longestRow ?? Infinity, shared)
  const startsAt = TABLE_BYTES + slots.count * slots.bytes
  // Heads start on a page, so that as few as possible lie on two.
  const headsAt = Math.ceil((startsAt + 4 * (rows + 1)) / 4096) * 4096
  const pages = Math.ceil((headsAt + rowsBytes) / WASM_PAGE_BYTES)
  const fits = pages * WASM_PAGE_BYTES <= maxWasmBytes
  const memory = fits ? tryWasmMemory({ initial: pages, maximum: pages, shared }) : undefined
  if (memory === undefined) {
    const { buffer } = zeroedArray(Float64Array, Math.ceil(rowsBytes / 8), shared)
    const tailStarts = zeroedArray(Float64Array, rows + 1, shared)
    return { ...shape, buffer, headsAt: 0, tailsAt: headsBytes, tailStarts, memory }
  }
  const { buffer } = memory
  const tailStarts = new Uint32Array(buffer, startsAt, rows + 1)
  return { ...shape, buffer, headsAt, tailsAt: headsAt + headsBytes, tailStarts, memory }
}
