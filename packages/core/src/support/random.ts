/** Scrambles 32 bits, one to one (MurmurHash3's finalizer). */
export function mix32(value: number): number {
  let bits = Math.imul(value ^ (value >>> 16), 0x85ebca6b)
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35)
  return bits ^ (bits >>> 16)
}

/** Numbers in [0, 1) that depend on the seed alone. */
export function seededRandom(seed: number): () => number {
  let state = mix32(seed)
  return () => {
    state = (state + 0x9e3779b9) | 0
    return (mix32(state) >>> 0) / 2 ** 32
  }
}
