// AssemblyScript. Encodes a row of narrow distances and adds it to the digest's sums, four labels at a time.
// `encodeRow` and `Digester` are the scalar twins.
import { encode } from "./compact-rows.ts"

let lowSums: v128 = i32x4.splat(0)
let highSums: v128 = i32x4.splat(0)

function mix(value: v128): v128 {
  let bits = i32x4.mul(v128.xor(value, i32x4.shr_u(value, 16)), i32x4.splat(0x85ebca6b))
  bits = i32x4.mul(v128.xor(bits, i32x4.shr_u(bits, 13)), i32x4.splat(0xc2b2ae35))
  return v128.xor(bits, i32x4.shr_u(bits, 16))
}

/** The memory starts with five planes: the gaps, the distances, one for the encoder, and the hubs' two keys. */
export const ROW_LABELS: u32 = 4096
export const PLANE: usize = 4 * (ROW_LABELS + 16)
export const PLANES_END: usize = 5 * PLANE

/** Encodes the planes at `row`, and returns its end. */
export function packPlanes(count: u32, rowLow: i32, rowHigh: i32, row: usize): usize {
  let lows = lowSums
  let highs = highSums
  for (let at: usize = 0; at < 4 * count; at += 16) {
    const inRow = i32x4.lt_s(i32x4(0, 4, 8, 12), i32x4.splat(4 * count - at))
    const spread = i32x4.mul(v128.load(at, PLANE), i32x4.splat(0x9e3779b1))
    const low = i32x4.add(v128.xor(i32x4.splat(rowLow), v128.load(at, 3 * PLANE)), spread)
    const high = v128.xor(i32x4.add(i32x4.splat(rowHigh), v128.load(at, 4 * PLANE)), spread)
    lows = i32x4.add(lows, v128.and(inRow, inline.always(mix(low))))
    highs = i32x4.add(highs, v128.and(inRow, inline.always(mix(high))))
  }
  lowSums = lows
  highSums = highs
  return inline.always(encode(0, count, PLANE, false, row))
}

/** Leaves the lanes of both sums at the start of the memory, and starts them again. */
export function takeSums(): void {
  v128.store(0, lowSums)
  v128.store(16, highSums)
  lowSums = highSums = i32x4.splat(0)
}
