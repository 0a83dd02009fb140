import { PRIVATE_LOOKUP_BASE64, SHARED_LOOKUP_BASE64 } from "../support/kernels.generated.ts"
import { tryKernel } from "../support/wasm.ts"
import type { Labels } from "./labels.ts"
import { planeBytes, SLOT_PAIRS, slotsOf, TABLE_BYTES } from "./lookup-memory.ts"

/** The exports of assembly/lookup.ts. */
export interface LookupKernel {
  readonly attachRows: (sides: number, startsAt: number, tailsAt: number, wide: boolean, eager: boolean) => void
  readonly attachHeads: (at: number, bytes: number, laneBytes: number, sumBits: number, ceiling: number) => void
  readonly attachSlots: (
    at: number,
    count: number,
    bytes: number,
    pairs: number,
    planeBytes: number,
    shared: boolean,
  ) => void
  readonly lock: () => number
  readonly unlock: () => void
  readonly distance: (from: number, to: number) => number
  readonly unpack: (row: number) => number
  readonly distances: (count: number) => void
}

const kernels = new WeakMap<Labels, LookupKernel | undefined>()

/** This thread's one instance for the labels. Undefined for labels outside WebAssembly's memory, and without SIMD. */
export function tryLookupKernel(labels: Labels): LookupKernel | undefined {
  if (labels.memory !== undefined && !kernels.has(labels)) kernels.set(labels, instantiate(labels))
  return kernels.get(labels)
}

function instantiate({ memory, buffer, lanes, longestRow, ...labels }: Labels): LookupKernel | undefined {
  if (memory === undefined || longestRow === undefined) return undefined
  const shared = !(buffer instanceof ArrayBuffer)
  const kernel = tryKernel<LookupKernel>(shared ? SHARED_LOOKUP_BASE64 : PRIVATE_LOOKUP_BASE64, memory)
  if (kernel === undefined) return undefined
  const slots = slotsOf(longestRow, shared)
  kernel.attachRows(labels.sides, labels.tailStarts.byteOffset, labels.tailsAt, labels.wide, lanes.eager)
  kernel.attachHeads(labels.headsAt, lanes.headBytes, lanes.laneBytes, lanes.sumBits, lanes.ceiling)
  kernel.attachSlots(TABLE_BYTES, slots.count, slots.bytes, SLOT_PAIRS, planeBytes(longestRow), shared)
  return kernel
}
