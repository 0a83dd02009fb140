import { formatDistance } from "@hublabel/core"

/** Exact decimals, each between `before` and `after`. */
export function distanceText(stored: Float64Array, decimals: number, before: string, after: string): string {
  let text = ""
  for (let at = 0; at < stored.length; at++) text += before + formatDistance(stored[at], decimals) + after
  return text
}
