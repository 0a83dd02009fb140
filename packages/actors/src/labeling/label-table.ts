import {
  batchesSince,
  type Hierarchy,
  isWide,
  type Labeling,
  makeGlobalTable,
  makeLocalTable,
  makeRoom,
  rankingOf,
  rankRoots,
  restoreBatches,
  TableFull,
  USED,
} from "@hublabel/core"
import * as Effect from "effect/Effect"
import * as Rpc from "effect/rpc/Rpc"
import * as RpcGroup from "effect/rpc/RpcGroup"
import * as Schema from "effect/Schema"
import type { BuildFailure } from "../build/build-error.ts"
import type { Actor, Address } from "../runtime/actor.ts"
import { catchThrown } from "../runtime/catch-thrown.ts"
import { opaque } from "../runtime/opaque.ts"
import type { CheckpointLog, Mark } from "../store/checkpoint-log.ts"
import { MemoryBudget } from "./memory-budget.ts"
import type { Node } from "./node.ts"

const error = opaque<BuildFailure>()

const protocol = RpcGroup.make(
  /** Reserves the tables, and fills them from the last checkpoint that all nodes have. */
  Rpc.make("Open", { success: opaque<{ readonly labeling: Labeling; readonly mark: Mark | undefined }>(), error }),
  /** Ends a superstep of trees: makes room in the global table for the local one's labels. Returns their number. */
  Rpc.make("Seal", { success: Schema.Int, error }),
  Rpc.make("Checkpoint", { payload: { mark: opaque<Mark>() }, error }),
  /** Fails with the reason why a worker found a table full. */
  Rpc.make("Refuse", { payload: { slotsLabeled: Schema.Int }, success: Schema.Never, error }),
)

export type LabelTable = Address<RpcGroup.Rpcs<typeof protocol>>

export interface TableSetup {
  readonly hierarchy: Hierarchy
  readonly order: Int32Array | undefined
  readonly commonHubs: number
  readonly maxMemory: number
  readonly log: CheckpointLog | undefined
}

/** Owns a node's global, local and common tables: grants them memory, seals supersteps, and checkpoints. */
export function labelTable({ crew, peers }: Node, setup: TableSetup): Actor<RpcGroup.Rpcs<typeof protocol>> {
  const { hierarchy, log } = setup
  const { sides, coreSize } = hierarchy
  const rows = hierarchy.slotOf.length * sides
  const wide = isWide(hierarchy.core.weights)
  const budget = new MemoryBudget(setup.maxMemory, hierarchy, crew.workers.length)
  // No row can hold more than every hub, which keeps the reservation for a small graph small.
  const mostEntries = rows * (hierarchy.slotOf.length + 4)
  const labeling: Labeling = {
    node: peers.node,
    nodes: peers.nodes,
    commonHubs: setup.commonHubs,
    hierarchy,
    ranking: rankingOf(hierarchy, setup.order),
    global: makeGlobalTable(rows, wide, Math.min(budget.entries, mostEntries)),
    local: makeLocalTable(coreSize * sides, wide, Math.min(budget.entries, 4 * mostEntries)),
  }
  const { global, local, ranking } = labeling
  let saved = { ranked: 0, rooted: 0, derived: coreSize }

  const withinBudget = <A>(change: () => A): Effect.Effect<A, BuildFailure> =>
    catchThrown(TableFull, () => {
      budget.grant(labeling)
      const result = change()
      budget.grant(labeling)
      return result
    }).pipe(Effect.mapError(() => budget.exceeded(labeling, coreSize * sides)))

  const restore = Effect.fnUntraced(function* (from: CheckpointLog): Effect.fn.Return<Mark | undefined, BuildFailure> {
    const marks = yield* from.survey
    // A node may have died before writing its last checkpoint, or hold some from a run that the others do not.
    const everyones = yield* peers.allGather(
      marks.map(({ ranked, rooted, derived }) => `${ranked} ${rooted} ${derived}`),
    )
    const differs = marks.findIndex((_, at) => everyones.some((theirs) => theirs[at] !== everyones[peers.node][at]))
    const agreed = differs < 0 ? marks : marks.slice(0, differs)
    yield* from.keepFirst(agreed.length)
    for (const [sequence, mark] of agreed.entries()) {
      const roots = yield* from.replay(sequence, (batches) =>
        withinBudget(() => restoreBatches(global, coreSize * sides, batches)),
      )
      if (setup.order === undefined) rankRoots(ranking, saved.ranked, roots)
      saved = mark
    }
    return agreed.at(-1)
  })

  const checkpoint = Effect.fnUntraced(function* (mark: Mark): Effect.fn.Return<void, BuildFailure> {
    const since = saved
    function* batches(): Generator<Int32Array | Float64Array> {
      if (mark.rooted > since.rooted) {
        yield* batchesSince(global, 0, coreSize * sides, ranking.rankOf[ranking.roots[since.rooted]])
      }
      yield* batchesSince(global, since.derived * sides, mark.derived * sides, 0)
    }
    if (log !== undefined) yield* log.append(mark, ranking.roots.slice(since.ranked, mark.ranked), batches())
    saved = mark
  })

  const handlers = protocol.toLayer({
    Open: Effect.fnUntraced(function* () {
      if (budget.entries < rows) {
        global.counters[USED] = rows
        return yield* budget.exceeded(labeling, rows)
      }
      budget.grant(labeling)
      return { labeling, mark: log === undefined ? undefined : yield* restore(log) }
    }),
    Seal: () =>
      withinBudget(() => {
        local.counters[USED] = 0
        return makeRoom(global, local.kept)
      }),
    Checkpoint: ({ mark }) => checkpoint(mark),
    Refuse: ({ slotsLabeled }) => Effect.fail(budget.exceeded(labeling, slotsLabeled * sides)),
  })
  return { name: "label table", protocol, handlers }
}
