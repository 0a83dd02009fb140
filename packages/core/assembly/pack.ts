// AssemblyScript. Packs rows of the global table. src/index-file/simd-encoder.ts drives it.
import { PLANE, PLANES_END, packPlanes, ROW_LABELS, takeSums } from "./pack-planes.ts"

export { ROW_LABELS, takeSums }

/** A row as the table has it: a hub's rank and a distance each. */
export const PAIRS: usize = PLANES_END
/** By the low bits of a rank, four words: the rank plus one, and its two keys. */
export const KEYS: usize = PAIRS + 8 * ROW_LABELS
export const CACHED_KEYS: u32 = 1 << 15
export const ENCODED: usize = KEYS + 16 * CACHED_KEYS

/** Spreads the pairs from `first` on over the planes. Returns the first whose keys are missing, or `count`. */
export function spread(first: u32, count: u32): u32 {
  let next: u32 = first === 0 ? 0 : load<u32>(8 * (first - 1), PAIRS) + 1
  for (let at = first; at < count; at++) {
    const hub = load<u32>(8 * at, PAIRS)
    const keys = 16 * (hub & (CACHED_KEYS - 1))
    if (load<u32>(keys, KEYS) !== hub + 1) return at
    store<u32>(4 * at, hub - next)
    store<u32>(4 * at, load<u32>(8 * at, PAIRS + 4), PLANE)
    store<u32>(4 * at, load<u32>(keys, KEYS + 4), 3 * PLANE)
    store<u32>(4 * at, load<u32>(keys, KEYS + 8), 4 * PLANE)
    next = hub + 1
  }
  return count
}

/** Returns the length of the encoded row. */
export function pack(count: u32, rowLow: i32, rowHigh: i32): usize {
  return packPlanes(count, rowLow, rowHigh, ENCODED) - ENCODED
}
