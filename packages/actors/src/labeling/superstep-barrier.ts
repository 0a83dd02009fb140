import {
  EVERY_HUB,
  type Grown,
  type Growth,
  type Holding,
  type Labeling,
  NEXT,
  type Regions,
  TOTAL,
} from "@hublabel/core"
import * as Effect from "effect/Effect"
import * as Metric from "effect/Metric"
import * as Rpc from "effect/rpc/Rpc"
import * as RpcGroup from "effect/rpc/RpcGroup"
import * as Schema from "effect/Schema"
import type { Actor, Address } from "../runtime/actor.ts"
import { opaque } from "../runtime/opaque.ts"
import type { BuildFailure } from "./build-error.ts"
import { commitRows, commitTrees } from "./commit.ts"
import { labelFringe } from "./fringe.ts"
import { inMemory, type LabelTable, type Position } from "./label-table.ts"
import type { Node } from "./node.ts"
import type { BuildSettings } from "./options.ts"
import { Pacer, type SuperstepNote } from "./pacer.ts"
import { Thinner } from "./thinner.ts"

const error = opaque<BuildFailure>()

const protocol = RpcGroup.make(
  /** Runs supersteps until the first `ranked` roots have their trees. Returns the top hubs that this node has in full. */
  Rpc.make("LabelCore", { payload: { ranked: Schema.Int }, success: Schema.Int, error }),
  /** Derives the fringe's labels. */
  Rpc.make("LabelFringe", { success: opaque<Holding>(), error }),
)

export type SuperstepBarrier = Address<RpcGroup.Rpcs<typeof protocol>>

export interface BarrierSetup {
  readonly settings: BuildSettings
  readonly table: LabelTable
  readonly labeling: Labeling
  readonly regions: Regions | undefined
  /** The start, or where a checkpoint left off. */
  readonly from: Position
}

interface Note extends SuperstepNote {
  /** Whether this node would checkpoint, and whether it would thin. */
  readonly due: boolean
  readonly thins: boolean
}

const counter = (name: string, description: string): Metric.Counter<number> =>
  Metric.counter(name, { description, incremental: true })
export const superstepsTotal = counter("hublabel_supersteps_total", "Supersteps of trees")
const grownLabels = counter("hublabel_grown_labels_total", "Labels that trees made, before cleaning")
const exploredVertices = counter("hublabel_explored_vertices_total", "Vertices that trees looked at")

/** Owns a node's phase. Its one loop runs every algorithm, on one node or many: grow, clean, exchange, commit. */
export function superstepBarrier(node: Node, setup: BarrierSetup): Actor<RpcGroup.Rpcs<typeof protocol>> {
  const { crew, peers, shares, journal } = node
  const { settings, table, labeling, regions } = setup
  const { hierarchy, ranking } = labeling
  const { coreSize } = hierarchy
  const clustered = peers.nodes > 1
  const pacer = new Pacer(settings, labeling, peers.nodes)
  const thinner = new Thinner(node, labeling)
  const startMillis = journal.elapsedMillis()
  const elapsedMillis = (): number => journal.elapsedMillis() - startMillis
  const position = { ...setup.from }

  /** The top hubs that take in the first so many roots. */
  const hubsOf = (roots: number): number => (roots === 0 ? 0 : ranking.rankOf[ranking.roots[roots - 1]] + 1)
  const isAllCommon = (): boolean => hubsOf(position.rooted) <= position.commonHubs

  /** The first trees are by far the largest, so the work done goes with the logarithm of the roots done. */
  const reportTrees = (roots: number, labels: number): Effect.Effect<void> =>
    journal.progress("labeling", Math.log1p(roots / 16) / Math.log1p(coreSize / 16), labels)

  /** Also returns the root after the last that got its tree. */
  const grow = Effect.fnUntraced(function* (
    growth: Growth,
    held: number,
  ): Effect.fn.Return<Grown & { readonly end: number }, BuildFailure> {
    const { from, to, counters } = growth.roots
    const claimedUpTo = (): number => Math.min(to, from + counters[NEXT])
    const report = Effect.suspend(() => reportTrees(claimedUpTo(), held + counters[TOTAL]))
    const trees = inMemory(
      table,
      crew.all((worker) => worker.Grow({ growth })),
    )
    const parts = yield* journal.timed("grow", Effect.raceFirst(trees, Effect.forever(Effect.delay(report, 250))))
    const total = (of: "labels" | "explored"): number => parts.reduce((sum, part) => sum + part[of], 0)
    const swept = parts.flatMap((part) => part.swept).sort((a, b) => a.hubs[0] - b.hubs[0])
    return { labels: total("labels"), explored: total("explored"), swept, end: claimedUpTo() }
  })

  const superstep = Effect.fn("hublabel.superstep")(function* (): Effect.fn.Return<void, BuildFailure> {
    const { kernel, cleans, common } = pacer.plan
    const { rooted } = position
    const { held, spare } = yield* table.Usage()
    const { labels, explored, swept, end } = yield* grow(pacer.next(position, shares.hand, held, elapsedMillis()), held)
    yield* Effect.annotateCurrentSpan({ kernel, firstRoot: rooted, trees: end - rooted, labels, explored })
    yield* Effect.all([Metric.update(grownLabels, labels), Metric.update(exploredVertices, explored)])

    if (common && isAllCommon()) position.commonHubs = Math.max(position.commonHubs, hubsOf(end))
    const { commonHubs } = position
    const sharesCommon = clustered && hubsOf(rooted + 1) <= commonHubs
    const due = yield* table.IsCheckpointDue({ endsCore: end === coreSize && coreSize < hierarchy.slotOf.length })
    const note = (): Note => {
      const { grow: growMillis, clean: cleanMillis, commit: commitMillis } = journal.lastMillis
      const times = { growMillis, cleanMillis, commitMillis, elapsedMillis: elapsedMillis() }
      return { labels, explored, held, spare, ...times, due, thins: thinner.isDue() }
    }
    const ending = { table, labeling, commonHubs, sharesCommon, note, unannouncedWords: pacer.unannouncedWords }
    const judged = clustered && kernel === "pruned"
    const { notes, committed } = yield* kernel === "plant"
      ? commitTrees(node, ending)
      : commitRows(node, ending, { cleans, judged, swept })
    position.rooted = end
    pacer.learn(end - rooted, notes, isAllCommon())
    journal.supersteps++
    yield* Metric.update(superstepsTotal, 1)

    if (settings.peel && end < coreSize && 2 * notes.filter((each) => each.thins).length >= notes.length) {
      // PLaNT prunes by the common hubs alone, and so do a cluster's sampled trees.
      const prunesByAll = pacer.plan.kernel === "pruned" && (!clustered || position.ranked === coreSize)
      yield* thinner.thin(Math.min(hubsOf(end), prunesByAll ? EVERY_HUB : commonHubs), commonHubs)
    }
    yield* reportTrees(end, held + committed)
    if (notes.some((each) => each.due)) yield* table.Checkpoint({ position: { ...position } })
  })

  const handlers = protocol.toLayer({
    LabelCore: Effect.fnUntraced(function* ({ ranked }) {
      position.ranked = ranked
      while (position.rooted < ranked) yield* superstep()
      return clustered ? Math.min(hubsOf(ranked), position.commonHubs) : hubsOf(ranked)
    }),
    LabelFringe: Effect.fnUntraced(function* () {
      const hasWholeCore = !clustered || (isAllCommon() && position.derived === coreSize)
      yield* labelFringe(node, { table, labeling, regions, position, hasWholeCore })
      yield* table.Flush()
      return { labeled: position.derived, commonHubs: position.commonHubs, hand: shares.hand }
    }),
  })
  return { name: "superstep barrier", protocol, handlers }
}
