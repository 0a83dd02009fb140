import { compareLabels, IndexError, type IndexInfo, rowCursor } from "@hublabel/core"
import * as Clock from "effect/Clock"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { alone } from "../cluster/exchange/exchange.ts"
import type { BuildFailure } from "../labeling/build-error.ts"
import { spawnCrew } from "../labeling/crew.ts"
import { Journal } from "../labeling/journal.ts"
import { labelGraph } from "../labeling/label-graph.ts"
import { type LabelingOptions, settingsOf } from "../labeling/options.ts"
import { Shares } from "../labeling/shares.ts"
import { Host } from "../machine/host.ts"
import { catchThrown, runSteps } from "../runtime/catch-thrown.ts"
import { openParts } from "../storage/stored-index.ts"
import type { OnProgress } from "./build-node.ts"

/**
 * Labels an index's graph again in its order, and compares every label. Returns how many redundant labels the index
 * has, which only one of paraPLL may.
 */
export const verifyFully = Effect.fnUntraced(function* (
  path: string,
  options: Pick<LabelingOptions, "threads" | "maxMemory">,
  onProgress: OnProgress = () => Effect.void,
): Effect.fn.Return<{ info: IndexInfo; redundantLabels: number }, BuildFailure, Scope.Scope> {
  // An earlier check may have left the whole index in memory.
  ;(yield* Host).collectGarbage()
  const settings = yield* settingsOf(options, "given", 1)
  const parts = yield* openParts(path)
  const { info, graph, order } = yield* catchThrown(IndexError, () => parts[0].base())
  const journal = new Journal(yield* Clock.Clock, onProgress)
  const node = { crew: yield* spawnCrew(settings.threads), peers: alone, shares: new Shares(alone), journal }
  const labeled = yield* labelGraph(node, { graph, order, settings, checkpoints: undefined })
  yield* journal.progress("checking", 0)
  const stored = { name: path, info, graph, order, nextRow: rowCursor(parts) }
  return { info, redundantLabels: yield* runSteps(IndexError, compareLabels(stored, labeled)) }
}, Effect.scoped)
