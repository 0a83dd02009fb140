import { catchThrown, openParts } from "@hublabel/actors"
import { IndexError, UnknownVertexError, type VertexId } from "@hublabel/core"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Exact } from "./exact-index.ts"

/** One distance from an index file or a shard directory, reading only the pages that hold the two ids and labels. */
export const distanceOnDisk = Effect.fnUntraced(function* (
  path: string,
  from: VertexId,
  to: VertexId,
): Effect.fn.Return<Exact<number>, IndexError | UnknownVertexError, Scope.Scope> {
  const parts = yield* openParts(path)
  const [source, target] = yield* catchThrown(IndexError, () => [from, to].map((id) => parts[0].findVertex(id)))
  if (source < 0 || target < 0) return yield* Effect.fail(new UnknownVertexError(source < 0 ? from : to))
  const value = yield* catchThrown(IndexError, () => Math.min(...parts.map((part) => part.distance(source, target))))
  return { value, decimals: parts[0].metadata.info.decimals }
}, Effect.scoped)
