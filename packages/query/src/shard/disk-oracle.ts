import {
  distanceMatrix,
  inRow,
  type LazyArcs,
  nearestOf,
  outRow,
  type Parts,
  RowReader,
  rowGatherer,
} from "@hublabel/core"
import * as Effect from "effect/Effect"
import { type Answer, type Oracle, pathByDistances, type Search } from "../oracle.ts"
import { attempt } from "../query-error.ts"
import { inPieces, spans, tiled } from "../tiles.ts"

/** Vertices asked about at once on a path. Each is a read, so it pays to ask little more than the next step needs. */
const LOOK_AHEAD = 8

export interface Pacing {
  /** The most rows that one step works on. Other work gets its turn between steps. */
  readonly rows: number
  /** Runs a step once the pages of its rows are at hand. */
  readonly step: <A>(rows: Int32Array, work: Answer<A>) => Answer<A>
}

/** For a program that has nothing else to do while it waits for the disk. */
const UNPACED: Pacing = { rows: 2048, step: (_rows, work) => work }

/** Answers from labels that stay on disk: each step gathers the rows that it needs, and asks those. */
export function diskOracle(parts: Parts, arcs: LazyArcs, pacing: Pacing = UNPACED): Oracle {
  const { sides } = parts[0].rows
  const gather = rowGatherer(parts)
  const byHub = new Int32Array(parts[0].metadata.info.vertices)
  const withRows = <A>(rows: Int32Array, ask: (gathered: RowReader) => A): Answer<A> =>
    pacing.step(
      rows,
      attempt(() => ask(new RowReader(gather(rows)))),
    )

  const distances: Oracle["distances"] = (pairs) =>
    inPieces(spans(pairs.length / 2, pacing.rows / 2), 1, ([first, end]) => {
      const rows = pairs.slice(2 * first, 2 * end).map((vertex, at) => (at % 2 === 0 ? outRow : inRow)(sides, vertex))
      const results = new Float64Array(end - first)
      return withRows(rows, (reader) => results.map((_, pair) => reader.leastSum(2 * pair, 2 * pair + 1)))
    })

  const matrix: Oracle["matrix"] = (sources, targets) => {
    const height = Math.min(sources.length, pacing.rows / 2)
    return tiled(spans(sources.length, height), spans(targets.length, pacing.rows - height), 1, (down, across) => {
      const outRows = sources.slice(...down).map((source) => outRow(sides, source))
      const rows = Int32Array.of(...outRows, ...targets.slice(...across).map((target) => inRow(sides, target)))
      const places = rows.map((_, at) => at)
      const [from, to] = [places.subarray(0, outRows.length), places.subarray(outRows.length)]
      return withRows(rows, (reader) => distanceMatrix(reader, from, to, byHub))
    })
  }

  return {
    distances,
    matrix,
    // The file has no arcs by head, so there is no walking back from the target.
    path: pathByDistances(distances, arcs, LOOK_AHEAD),
    // Buckets would hold the targets' labels in memory, past the cache's bound.
    search: (targets) =>
      Effect.succeed<Search>((query) =>
        Effect.map(matrix(Int32Array.of(query.from), targets), (row) => nearestOf(query, row)),
      ),
  }
}
