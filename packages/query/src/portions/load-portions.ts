import { catchThrown, loadIndex, openParts } from "@hublabel/actors"
import { type IndexData, IndexError } from "@hublabel/core"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { collectPortion } from "./collect-portion.ts"
import { holdsAll, type Plan, portionOf } from "./plan.ts"

/** The labels of some nodes, from an index file or a directory that has every shard. They share one graph. */
export const loadPortions = Effect.fnUntraced(function* (
  path: string,
  plan: Plan,
  nodes: ReadonlyArray<number>,
): Effect.fn.Return<IndexData[], IndexError, Scope.Scope> {
  if (holdsAll(plan)) return [yield* loadIndex(path)]
  const readers = yield* openParts(path)
  const base = yield* catchThrown(IndexError, () => readers[0].base())
  return yield* Effect.forEach(nodes, (node) =>
    Effect.map(
      collectPortion({
        info: base.info,
        readers,
        portions: [portionOf(plan, node)],
        deliver: Effect.succeed,
      }),
      (labels): IndexData => ({ ...base, labels }),
    ),
  )
}, Effect.scoped)
