import type { IndexInfo, NearestOptions, VertexId } from "@hublabel/core"
import { type Ids, MAX_MATRIX_CELLS, type Neighbour, type ShortestPath } from "@hublabel/core"
import * as Effect from "effect/Effect"
import type * as Stream from "effect/Stream"
import type { Answer } from "./oracle.ts"
import { type QueryFailure, refuse } from "./query-error.ts"
import { type Span, spans } from "./tiles.ts"

/** A result whose distances are whole multiples of `10 ** -decimals`. */
export interface Exact<A> {
  readonly value: A
  readonly decimals: number
}

export type ExactSearch = (from: VertexId, options: NearestOptions) => Answer<Exact<Neighbour[]>>

/** `DistanceIndex` before distances are rounded to doubles. Each result has its own unit, as a served build may change. */
export interface ExactIndex {
  readonly info: Answer<IndexInfo>
  readonly distance: (from: VertexId, to: VertexId) => Answer<Exact<number>>
  /** `pairs` is from, to, from, to… */
  readonly distances: (pairs: Ids) => Answer<Exact<Float64Array>>
  readonly path: (from: VertexId, to: VertexId) => Answer<Exact<ShortestPath>>
  readonly matrix: (from: Ids, to: Ids) => Answer<Exact<Float64Array[]>>
  /** The matrix in bands of rows. */
  readonly matrixBands: (from: Ids, to: Ids) => Stream.Stream<Exact<Float64Array[]>, QueryFailure>
  readonly search: (among: Ids, reused: boolean) => Answer<ExactSearch>
}

const BAND_CELLS = 2 ** 22

export const bandsOf = (from: Ids, to: Ids): Span[] => spans(from.length, BAND_CELLS / Math.max(1, to.length))

export function checkMatrixSize(from: Ids, to: Ids): Answer<void> {
  if (from.length * to.length <= MAX_MATRIX_CELLS) return Effect.void
  const problem = `A matrix of ${from.length} × ${to.length} would take over 2 GiB.`
  return refuse("too_large", `${problem} Stream it with matrixRows.`)
}
