/** Where `hub` is among the ascending words at `start`, `start + step`… below `end`, or -1. */
export function findHub(words: ArrayLike<number>, start: number, end: number, step: number, hub: number): number {
  let low = 0
  let high = (end - start) / step
  while (low < high) {
    const middle = (low + high) >>> 1
    const found = words[start + step * middle]
    if (found === hub) return start + step * middle
    if (found < hub) low = middle + 1
    else high = middle
  }
  return -1
}
