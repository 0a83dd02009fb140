import { expansionOf, hasUnitWeights } from "@hublabel/core"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type { Peers } from "../cluster/exchange/exchange.ts"
import type { BuildFailure } from "./build-error.ts"
import { holdsVersion1 } from "./checkpoints-v1.ts"
import type { Task } from "./label-graph.ts"

/** What a graph of unit weights must have to be swept. Only tests change it. */
export const SweptFrom = Context.Reference("hublabel/actors/SweptFrom", {
  defaultValue: () => ({
    /** A smaller graph is quickly done anyway, and sampling gives it slightly smaller labels. */
    arcs: 100_000,
    /** With less, trees share little of a sweep, and sampling finds bottlenecks that degrees do not show. */
    expansion: 0.8,
  }),
})

/**
 * Settles what `auto` leaves open: whether to sweep the whole graph or to peel it, and how to order it. The graph is
 * measured once, and the rest is asked in each pass.
 */
export const routeOf = Effect.fnUntraced(function* (
  task: Task,
): Effect.fn.Return<(peers: Peers) => Effect.Effect<Task, BuildFailure>> {
  const { graph, settings, checkpoints } = task
  const least = yield* SweptFrom
  const choosesOrder = settings.order === "auto"
  const peeled: Task = { ...task, settings: { ...settings, order: choosesOrder ? "sampled" : settings.order } }
  const maySweep = settings.algorithm === "auto" && settings.peel && settings.order !== "sampled"
  const suits =
    maySweep &&
    graph.heads.length >= least.arcs &&
    hasUnitWeights(graph) &&
    expansionOf(graph, least.expansion) >= least.expansion
  if (!suits) return () => Effect.succeed(peeled)
  const order = choosesOrder ? "degree" : settings.order
  const swept = { ...settings, sweeps: true, peel: false, growsCommon: false, order }
  return Effect.fnUntraced(function* (peers) {
    // Such checkpoints are of a peeled graph.
    const older = checkpoints !== undefined && (yield* holdsVersion1(checkpoints.directory))
    if ((yield* peers.allGather(older)).includes(true)) return peeled
    // Sweeps read no label, so nodes share none unless they were told to.
    return { ...task, settings: peers.nodes > 1 && settings.growsCommon ? { ...swept, eta: 0 } : swept }
  })
})
