import { EVERY_HUB, type Grown, type Growth, type Labeling, NEXT, TOTAL, type Words } from "@hublabel/core"
import * as Effect from "effect/Effect"
import * as Metric from "effect/Metric"
import * as Predicate from "effect/Predicate"
import * as Rpc from "effect/rpc/Rpc"
import * as RpcGroup from "effect/rpc/RpcGroup"
import * as Schema from "effect/Schema"
import type { Actor, Address } from "../runtime/actor.ts"
import { opaque } from "../runtime/opaque.ts"
import type { BuildFailure } from "./build-error.ts"
import { broadcast, crossCheck } from "./cross-check.ts"
import type { LabelTable, Position } from "./label-table.ts"
import type { Node } from "./node.ts"
import type { BuildSettings } from "./options.ts"
import { Pacer } from "./pacer.ts"
import { thinnerOf } from "./thinner.ts"
import type { OutOfRoom } from "./tree-worker.ts"

const error = opaque<BuildFailure>()

const protocol = RpcGroup.make(
  /** Runs supersteps until the first `ranked` roots have their trees. */
  Rpc.make("LabelCore", { payload: { ranked: Schema.Int }, error }),
  /** Derives the fringe's labels, a level at a time. */
  Rpc.make("LabelFringe", { error }),
)

export type SuperstepBarrier = Address<RpcGroup.Rpcs<typeof protocol>>

export interface BarrierSetup {
  readonly settings: BuildSettings
  readonly table: LabelTable
  readonly labeling: Labeling
  /** Whether the first trees are swept. */
  readonly sweeps: boolean
  /** Where a checkpoint left off. */
  readonly from: Position | undefined
}

/** Levels are cut into steps of this many vertices, which bounds messages and the time between checkpoints. */
const DERIVE_STEP = 1 << 16

const counter = (name: string, description: string): Metric.Counter<number> =>
  Metric.counter(name, { description, incremental: true })
export const superstepsTotal = counter("hublabel_supersteps_total", "Supersteps of trees")
const grownLabels = counter("hublabel_grown_labels_total", "Labels that trees made, before cleaning")
const exploredVertices = counter("hublabel_explored_vertices_total", "Vertices that trees looked at")

/** Owns a node's phase. Its one loop runs every algorithm, on one node or many: grow, clean, exchange, commit. */
export function superstepBarrier(node: Node, setup: BarrierSetup): Actor<RpcGroup.Rpcs<typeof protocol>> {
  const { crew, peers, journal } = node
  const { settings, table, labeling } = setup
  const { hierarchy, ranking, commonHubs } = labeling
  const { coreSize, sides } = hierarchy
  const vertices = hierarchy.slotOf.length
  const clustered = peers.nodes > 1
  const pacer = new Pacer(settings, labeling, setup.sweeps)
  const thin = thinnerOf(node, labeling)
  const startMillis = journal.elapsedMillis()
  const elapsedMillis = (): number => journal.elapsedMillis() - startMillis
  let { ranked, rooted, derived } = setup.from ?? { ranked: 0, rooted: 0, derived: coreSize }

  const inMemory = <A, E>(phase: Effect.Effect<A, E | OutOfRoom>): Effect.Effect<A, E | BuildFailure> =>
    Effect.catchIf(
      phase,
      (failure): failure is OutOfRoom => Predicate.isTagged(failure, "OutOfRoom"),
      () => table.Refuse({ slotsLabeled: derived }),
    )
  const placeFor = (words: number): Effect.Effect<Words, BuildFailure> =>
    table.Receive({ words, slotsLabeled: derived })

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
    const trees = inMemory(crew.all((worker) => worker.Grow({ growth })))
    const parts = yield* journal.timed("grow", Effect.raceFirst(trees, Effect.forever(Effect.delay(report, 250))))
    const total = (of: keyof Grown): number => parts.reduce((sum, part) => sum + part[of], 0)
    return { labels: total("labels"), explored: total("explored"), end: claimedUpTo() }
  })

  const superstep = Effect.fn("hublabel.superstep")(function* (): Effect.fn.Return<void, BuildFailure> {
    const { kernel, cleans } = pacer.plan
    const { held, spare } = yield* table.Usage()
    const { labels, explored, end } = yield* grow(pacer.next(rooted, ranked, held, elapsedMillis()), held)
    yield* Effect.annotateCurrentSpan({ kernel, firstRoot: rooted, trees: end - rooted, labels, explored })
    yield* Effect.all([Metric.update(grownLabels, labels), Metric.update(exploredVertices, explored)])

    const judged = clustered && kernel === "pruned"
    const sharesCommon = clustered && ranking.rankOf[ranking.roots[rooted]] < commonHubs
    const sharedHubs = judged ? EVERY_HUB : sharesCommon ? commonHubs : 0
    const outboxes = yield* journal.timed(
      "clean",
      crew.share(0, coreSize * sides, (worker, claims) => worker.Clean({ claims, cleans, sharedHubs })),
    )

    const { grow: growMillis, clean: cleanMillis, commit: commitMillis } = journal.lastMillis
    const due = yield* table.IsCheckpointDue({ endsCore: end === coreSize && coreSize < vertices })
    const note = {
      labels,
      explored,
      held,
      spare,
      growMillis,
      cleanMillis,
      commitMillis,
      elapsedMillis: elapsedMillis(),
    }
    const { newLabels, notes } = yield* journal.timed("exchange", broadcast(node, outboxes, { ...note, due }, placeFor))
    if (judged) yield* journal.timed("exchange", crossCheck(node, newLabels))
    if (sharesCommon) {
      yield* inMemory(crew.share(0, newLabels.batch.length, (worker, claims) => worker.Adopt({ newLabels, claims })))
    }

    const commit = crew.share(0, coreSize * sides, (worker, claims) => worker.Commit({ claims }))
    const committed = yield* journal.timed("commit", Effect.tap(table.Seal(), commit))
    pacer.learn(end - rooted, notes)
    rooted = end
    journal.supersteps++
    yield* Metric.update(superstepsTotal, 1)

    // PLaNT prunes by the common hubs alone, and so do a cluster's sampled trees.
    const prunesByAll = pacer.plan.kernel === "pruned" && (!clustered || ranked === coreSize)
    if (settings.peel && rooted < coreSize) yield* thin(rooted, prunesByAll)
    yield* reportTrees(rooted, held + committed)
    if (notes.some((each) => each.due)) yield* table.Checkpoint({ position: { ranked, rooted, derived } })
  })

  const deriveUpTo = Effect.fnUntraced(function* (end: number): Effect.fn.Return<void, BuildFailure> {
    const outboxes = yield* journal.timed(
      "derive",
      inMemory(crew.share(derived, end, (worker, claims) => worker.Derive({ claims }))),
    )
    const due = yield* table.IsCheckpointDue({ endsCore: false })
    const { newLabels, notes } = yield* journal.timed("exchange", broadcast(node, outboxes, due, placeFor))
    yield* journal.timed("exchange", crossCheck(node, newLabels))
    derived = end
    yield* journal.progress("deriving", (derived - coreSize) / (vertices - coreSize), (yield* table.Usage()).held)
    if (derived < vertices && notes.includes(true)) yield* table.Checkpoint({ position: { ranked, rooted, derived } })
  })

  const handlers = protocol.toLayer({
    LabelCore: Effect.fnUntraced(function* (request) {
      ranked = request.ranked
      while (rooted < ranked) yield* superstep()
    }),
    LabelFringe: Effect.fnUntraced(function* () {
      for (const end of hierarchy.levelEnds) {
        while (derived < end) yield* deriveUpTo(Math.min(end, derived + DERIVE_STEP))
      }
      yield* table.Flush()
    }),
  })
  return { name: "superstep barrier", protocol, handlers }
}
