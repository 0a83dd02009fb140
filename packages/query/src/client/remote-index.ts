import type { Nats } from "@hublabel/actors"
import { type Ids, rowsOf } from "@hublabel/core"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import { bandsOf, checkMatrixSize, type Exact, type ExactIndex, type ExactSearch } from "../exact-index.ts"
import type { Answer } from "../oracle.ts"
import { attempt, type QueryFailure } from "../query-error.ts"
import type { ServedInfo } from "../wire/served-info.ts"
import { batchSingles } from "./batcher.ts"
import { askDistances, askMatrix } from "./bulk.ts"
import { idText, idTexts } from "./id-list.ts"
import { askIds, askPath } from "./paged.ts"
import { remoteSearch } from "./remote-search.ts"
import { type ClientOptions, openSession, type Pinned } from "./session.ts"

export interface RemoteIndex extends ExactIndex {
  readonly info: Answer<ServedInfo>
  /** Every vertex's id. */
  readonly ids: Answer<string[]>
}

/** A served graph. Every answer comes from one build, however many requests it takes. */
export const remoteIndex = Effect.fnUntraced(function* (
  nats: Nats["Service"],
  name: string,
  options: ClientOptions = {},
): Effect.fn.Return<RemoteIndex, QueryFailure, Scope.Scope> {
  const { info, onOneBuild } = yield* openSession(nats, name, options)
  const inUnitsOf = <A>(pinned: Pinned, answer: Answer<A>): Answer<Exact<A>> =>
    Effect.map(answer, (value) => ({ value, decimals: pinned.info.decimals }))
  const exactly = <A>(work: (pinned: Pinned) => Answer<A>): Answer<Exact<A>> =>
    onOneBuild((pinned) => inUnitsOf(pinned, work(pinned)))
  const rows = (pinned: Pinned, from: Ids, to: Ids): Answer<Float64Array[]> =>
    Effect.map(askMatrix(pinned, from, to), (cells) => rowsOf(cells, from.length))
  const distances: ExactIndex["distances"] = (pairs) => exactly((pinned) => askDistances(pinned, pairs))

  return {
    info,
    ids: onOneBuild(askIds),
    distance: yield* batchSingles(distances),
    distances,
    path: Effect.fnUntraced(function* (from, to) {
      const [source, target] = yield* attempt(() => idTexts([from, to]))
      return yield* exactly((pinned) => askPath(pinned, source, target))
    }),
    matrix: (from, to) =>
      Effect.andThen(
        checkMatrixSize(from, to),
        exactly((pinned) => rows(pinned, from, to)),
      ),
    matrixBands: (from, to) => {
      const [first = [0, 0], ...others] = bandsOf(from, to)
      // Rows that were delivered cannot be taken back, so only the first band may start over on another build.
      const start = Effect.fnUntraced(function* (pinned: Pinned) {
        const band = (span: readonly [number, number]) => inUnitsOf(pinned, rows(pinned, from.slice(...span), to))
        if (others.length > 0) yield* askMatrix(pinned, from, [])
        return Stream.concat(Stream.succeed(yield* band(first)), Stream.mapEffect(Stream.fromIterable(others), band))
      })
      return Stream.unwrap(onOneBuild(start))
    },
    search: Effect.fnUntraced(function* (among, reused) {
      const targets = yield* attempt(() => [...new Set(idTexts(among))])
      const searchOn = remoteSearch(targets, reused)
      const search: ExactSearch = (from, bounds) =>
        Effect.flatMap(
          attempt(() => idText(from)),
          (source) => exactly((pinned) => searchOn(pinned, source, bounds)),
        )
      // This checks the ids now, as a local index does, and has a node prepare them.
      if (reused && targets.length > 0) yield* search(targets[0], { k: 1 })
      return search
    }),
  }
})
