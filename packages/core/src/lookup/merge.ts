import type { Words } from "../support/shared-array.ts"
import { PADDING } from "./labels.ts"

/** The paper's query: the least sum of distances over the hubs that two sorted rows share. */
export function mergeRows(a: Words, startA: number, endA: number, b: Words, startB: number, endB: number): number {
  let best = Infinity
  let atA = startA
  let atB = startB
  while (atA < endA && atB < endB) {
    const hubA = a[atA]
    const hubB = b[atB]
    if (hubA === hubB) {
      if (hubA === PADDING) break
      const sum = a[atA + 1] + b[atB + 1]
      if (sum < best) best = sum
      atA += 2
      atB += 2
    } else if (hubA < hubB) atA += 2
    else atB += 2
  }
  return best
}
