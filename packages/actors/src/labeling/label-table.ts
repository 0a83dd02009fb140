import {
  addPacked,
  type Footing,
  GRANTED,
  type Hierarchy,
  heldLabels,
  isWide,
  keepWholeRows,
  type Labeling,
  makeGlobalTable,
  makeLocalTable,
  makePackedTable,
  makeRoom,
  PackedRows,
  packedSums,
  type RowBatch,
  rankingOf,
  restoreBatches,
  sharedWords,
  TableFull,
  treesIn,
  USED,
  type VertexIds,
  type Words,
} from "@hublabel/core"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import * as Predicate from "effect/Predicate"
import * as Rpc from "effect/rpc/Rpc"
import * as RpcGroup from "effect/rpc/RpcGroup"
import * as Schema from "effect/Schema"
import type { Actor, Address } from "../runtime/actor.ts"
import { catchThrown } from "../runtime/catch-thrown.ts"
import { opaque } from "../runtime/opaque.ts"
import { isPacked, type Mark } from "../storage/checkpoint-file.ts"
import type { BuildFailure } from "./build-error.ts"
import { type CheckpointSetup, type Checkpoints, checkpointsOf } from "./checkpoints.ts"
import type { MemoryBudget } from "./memory-budget.ts"
import type { Node } from "./node.ts"
import type { OutOfRoom } from "./tree-worker.ts"

const error = opaque<BuildFailure>()

/** How far a labeling has come. */
export type Position = Required<Omit<Mark, "labels" | "packed">>

const protocol = RpcGroup.make(
  /** Reserves the tables, and fills them from the last checkpoint that all nodes have. */
  Rpc.make("Open", { success: opaque<{ readonly labeling: Labeling; readonly position: Position }>(), error }),
  /** The entries in the global table, those that still fit, and the labels that they stand for. */
  Rpc.make("Usage", { success: Schema.Struct({ held: Schema.Int, spare: Schema.Int, labels: Schema.Int }) }),
  /** What a superstep of PLaNT has grown. It lasts until the next superstep. */
  Rpc.make("Trees", { success: opaque<RowBatch>() }),
  /** Ends a superstep of trees: makes room in the global table for the local one's labels. Returns their number. */
  Rpc.make("Seal", { success: Schema.Int, error }),
  /** Grants a place for a broadcast of this many words, which lasts until the next. */
  Rpc.make("Receive", { payload: { words: Schema.Int }, success: opaque<Words>(), error }),
  /** Joins the other nodes' parts of some rows to this node's. */
  Rpc.make("Keep", {
    payload: { footing: opaque<Footing>(), slots: opaque<Int32Array>(), parts: opaque<RowBatch[]>() },
    error,
  }),
  /** Nodes checkpoint together, once any finds it due. */
  Rpc.make("IsCheckpointDue", { payload: { endsCore: Schema.Boolean }, success: Schema.Boolean }),
  /** In the fringe it names the slots that were packed since the last one. */
  Rpc.make("Checkpoint", {
    payload: { position: opaque<Position>(), packedSlots: Schema.optionalKey(opaque<Int32Array>()) },
    error,
  }),
  /** Waits until the last checkpoint is written. */
  Rpc.make("Flush", { error }),
  /** Fails with the reason why a worker found a table full. */
  Rpc.make("Refuse", { success: Schema.Never, error }),
)

/** A checkpoint is due after this long, or after an eighth of the time so far, which is then what a kill loses. */
const CHECKPOINT_MILLIS = 3000

export type LabelTable = Address<RpcGroup.Rpcs<typeof protocol>>

/** Runs a phase in which workers may find a table full. */
export const inMemory = <A, E>(
  table: LabelTable,
  phase: Effect.Effect<A, E | OutOfRoom>,
): Effect.Effect<A, E | BuildFailure> =>
  Effect.catchIf(
    phase,
    (failure): failure is OutOfRoom => Predicate.isTagged(failure, "OutOfRoom"),
    () => table.Refuse(),
  )

export interface TableSetup {
  readonly ids: VertexIds
  readonly hierarchy: Hierarchy
  readonly order: Int32Array | undefined
  /** The Common Label Table starts with this many hubs. */
  readonly eta: number
  readonly budget: MemoryBudget
  readonly checkpointing: CheckpointSetup | undefined
  readonly checkpointSeconds: number | undefined
}

/** Owns a node's global, local and common tables: grants them memory, seals supersteps, and checkpoints. */
export function labelTable(node: Node, setup: TableSetup): Actor<RpcGroup.Rpcs<typeof protocol>> {
  const { peers, journal } = node
  const { hierarchy, budget, checkpointing, checkpointSeconds } = setup
  const { sides, coreSize } = hierarchy
  const rows = hierarchy.slotOf.length * sides
  const wide = isWide(hierarchy.core.weights)
  // No row can hold more than every hub, which keeps the reservation for a small graph small.
  // It may be there four times: as a node's part, whole, in a piece and packed.
  const capacity = Math.min(budget.entries, 4 * rows * (hierarchy.slotOf.length + 4))
  const labeling: Labeling = {
    ids: setup.ids,
    hierarchy,
    ranking: rankingOf(hierarchy, setup.order),
    global: makeGlobalTable(rows, wide, capacity),
    local: makeLocalTable(coreSize * sides, wide, capacity),
    packed: makePackedTable(rows),
  }
  const { global, local } = labeling
  let checkpoints: Checkpoints | undefined
  let saving: Fiber.Fiber<void, BuildFailure> | undefined
  let openedMillis = 0
  let savedMillis = 0
  let broadcasts: Words | undefined
  const flush = Effect.suspend(() => (saving ? journal.timed("checkpoint", Fiber.join(saving)) : Effect.void))

  const withinBudget = <A>(change: () => A): Effect.Effect<A, BuildFailure> =>
    catchThrown(TableFull, () => {
      budget.grant(labeling)
      const result = change()
      budget.grant(labeling)
      return result
    }).pipe(Effect.mapError(() => budget.exceeded(labeling)))

  const handlers = Effect.map(Effect.scope, (scope) =>
    protocol.of({
      Open: Effect.fnUntraced(function* () {
        if (budget.entries < rows / peers.nodes) return yield* budget.exceeded(labeling)
        budget.grant(labeling)
        checkpoints = checkpointing && (yield* checkpointsOf(node, labeling, setup.eta, checkpointing))
        const restore = checkpoints?.restore((batches) =>
          withinBudget(() => {
            restoreBatches(
              global,
              coreSize * sides,
              batches.filter((batch): batch is RowBatch => !isPacked(batch)),
            )
            for (const batch of batches.filter(isPacked)) new PackedRows(labeling.packed, global).store(batch)
          }),
        )
        const mark = restore && (yield* restore)
        openedMillis = savedMillis = journal.elapsedMillis()
        addPacked(labeling.packed, mark?.packed ?? {})
        if (mark !== undefined) journal.resumedLabels = (journal.resumedLabels ?? 0) + heldLabels(labeling)
        const { ranked = 0, rooted = 0, derived = coreSize, commonHubs = setup.eta } = mark ?? {}
        return { labeling, position: { ranked, rooted, derived, commonHubs } }
      }),
      Usage: () =>
        Effect.succeed({
          held: global.counters[USED],
          spare: global.counters[GRANTED] - global.counters[USED],
          labels: heldLabels(labeling),
        }),
      Trees: () => Effect.sync(() => treesIn(local)),
      Seal: () =>
        withinBudget(() => {
          local.counters[USED] = 0
          return makeRoom(global, local.kept)
        }),
      Receive: Effect.fnUntraced(function* ({ words }) {
        if (broadcasts === undefined || broadcasts.length < words) {
          broadcasts = yield* withinBudget(() => sharedWords(wide, budget.reserveBroadcast(labeling, words)))
        }
        return broadcasts
      }),
      Keep: ({ footing, slots, parts }) => withinBudget(() => keepWholeRows(labeling, footing, slots, parts)),
      IsCheckpointDue: ({ endsCore }) => {
        const now = journal.elapsedMillis()
        const usual = Math.max(CHECKPOINT_MILLIS, (now - openedMillis) / 8)
        const interval = checkpointSeconds === undefined ? usual : 1000 * checkpointSeconds
        // The core's labels are slow to make and quick to save, so its last superstep checkpoints early.
        return Effect.succeed(now - savedMillis >= (endsCore ? interval / 3 : interval))
      },
      Checkpoint: Effect.fnUntraced(function* ({ position, packedSlots }) {
        if (checkpoints === undefined) return
        yield* flush
        savedMillis = journal.elapsedMillis()
        const { labels, low, high } = packedSums(labeling.packed)
        const mark = { ...position, labels: heldLabels(labeling), packed: { labels, low, high } }
        saving = yield* Effect.forkIn(checkpoints.save(mark, packedSlots ?? new Int32Array()), scope)
        // The next commit would move the core's rows. Packed rows are final, so the workers go on while they are saved.
        if (packedSlots === undefined) yield* flush
      }),
      Flush: () => flush,
      Refuse: () => Effect.fail(budget.exceeded(labeling)),
    }),
  )
  return { name: "label table", protocol, handlers: protocol.toLayer(handlers) }
}
