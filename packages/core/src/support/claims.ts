/**
 * Work that threads share out with no message: each claims the next item of `from` up to `to` from one counter.
 * The second counter is free for a running total.
 */
export interface Claims {
  readonly from: number
  readonly to: number
  readonly counters: Int32Array
}

export const NEXT = 0
export const TOTAL = 1

/** Claims slices until none is left. The usual size balances the threads, and keeps them off each other's cache lines. */
export function forEachSlice(
  { from, to, counters }: Claims,
  work: (first: number, end: number) => void,
  size = Math.max(8, Math.min(512, (to - from) >> 7)),
): void {
  for (;;) {
    const first = from + Atomics.add(counters, NEXT, size)
    if (first >= to) return
    work(first, Math.min(to, first + size))
  }
}

/** Which items of work fall to a node, as a pattern that repeats. The hands of all nodes together hold each item once. */
export type Hand = Uint8Array

export const EVERY_ITEM: Hand = Uint8Array.of(1)

export const isDealt = (hand: Hand, item: number): boolean => hand[item % hand.length] === 1
