import { idOf } from "../graph/vertex-ids.ts"
import { digesterOf, digestOf } from "../index-file/digest.ts"
import { damagedIndex } from "../index-file/index-error.ts"
import type { IndexBase } from "../index-file/index-reader.ts"
import { Entries } from "../labels/entries.ts"
import { terminalText } from "../text/escape.ts"
import { opposite } from "./labeling.ts"
import { type Labeled, OwnRows } from "./own-rows.ts"

export interface StoredLabels extends IndexBase {
  readonly name: string
  readonly nextRow: () => Entries
}

const ROWS_BETWEEN_PAUSES = 4096

/**
 * Compares an index with the canonical labeling of its graph and order, with pauses. One of paraPLL must
 * have every canonical label, and none shorter than the true distance, which makes all its answers exact. Returns the
 * number of its other labels. Throws `IndexError`.
 */
export function* compareLabels(stored: StoredLabels, canonical: Labeled): Generator<void, number> {
  const { name, info, graph, order, nextRow } = stored
  const { sides } = canonical.labeling.hierarchy
  const rows = new OwnRows(canonical)
  const [expected, hubRow] = [new Entries(), new Entries()]
  const byHub = new Float64Array(order.length).fill(Infinity)
  let redundant = 0

  /** Whether a label that the row in `byHub` lacks is no shorter than the way to its hub. */
  const isHarmless = (hub: number, distance: number, side: number): boolean => {
    const { hubs, distances, length } = rows.read(order[hub] * sides + opposite(sides, side), hubRow)
    for (let at = 0; at < length; at++) if (byHub[hubs[at]] + distances[at] <= distance) return true
    return false
  }

  const matches = (row: number, { hubs, distances, length }: Entries): boolean => {
    const last = rows.read(row, expected).length
    if (!info.canonical) for (let at = 0; at < last; at++) byHub[expected.hubs[at]] = expected.distances[at]
    let next = 0
    for (let at = 0; at < length; at++) {
      if (at > 0 && hubs[at] <= hubs[at - 1]) return false
      if (next < last && hubs[at] === expected.hubs[next] && distances[at] === expected.distances[next]) next++
      else if (!info.canonical && isHarmless(hubs[at], distances[at], row % sides)) redundant++
      else return false
    }
    if (!info.canonical) for (let at = 0; at < last; at++) byHub[expected.hubs[at]] = Infinity
    return next === last
  }

  const digester = digesterOf(stored)
  for (let row = 0; row < sides * info.vertices; row++) {
    const vertex = Math.floor(row / sides)
    const entries = nextRow()
    if (!matches(row, entries)) {
      const fault = info.canonical ? "is not the one that its graph and order give" : "gives wrong distances"
      throw damagedIndex(name, `the label of vertex ${terminalText(idOf(graph.ids, vertex))} ${fault}`)
    }
    digester.add(row, entries)
    if (row % ROWS_BETWEEN_PAUSES === 0) yield
  }
  if (digestOf(digester.take(), info.decimals) !== info.digest)
    throw damagedIndex(name, "its labels do not give its digest")
  return redundant
}
