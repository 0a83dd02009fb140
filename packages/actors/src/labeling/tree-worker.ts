import {
  type Arcs,
  type Claims,
  chooseHubs,
  type Elimination,
  type Findings,
  forEachSlice,
  type Grown,
  type Growth,
  growCells,
  type Hand,
  type Holding,
  type LabelChunk,
  type Labeled,
  type Labeling,
  type NewLabels,
  Peeler,
  type PlantedTrees,
  type Region,
  type RowBatch,
  type Sample,
  type Sampling,
  type SpotCheck,
  type SweptLabels,
  spotCheck,
  TableFull,
  TreeKernels,
  workSoFar,
} from "@hublabel/core"
import * as Effect from "effect/Effect"
import * as Rpc from "effect/rpc/Rpc"
import * as RpcGroup from "effect/rpc/RpcGroup"
import * as Schema from "effect/Schema"
import { catchThrown } from "../runtime/catch-thrown.ts"
import { entryFile, type PortableActor } from "../runtime/link.ts"
import { opaque } from "../runtime/opaque.ts"

export class OutOfRoom extends Schema.TaggedError<OutOfRoom>()("OutOfRoom", {}) {}

const claims = opaque<Claims>()
const hand = opaque<Hand>()
const newLabels = opaque<NewLabels>()
const elimination = opaque<Elimination>()
const region = opaque<Region>()
const swept = opaque<ReadonlyArray<SweptLabels>>()
const trees = opaque<PlantedTrees>()
const numbers = opaque<Int32Array>()

/** One message a phase. Within a phase the workers share out the work through `Claims`. */
const protocol = RpcGroup.make(
  /** Gives it the place where it adds up its work. */
  Rpc.make("Join", { payload: { meter: opaque<Float64Array>() } }),
  Rpc.make("GrowCells", { payload: { arcs: opaque<Arcs>(), regions: Schema.Int }, success: opaque<Uint16Array>() }),
  Rpc.make("Select", { payload: { elimination, round: Schema.Int, claims }, success: Schema.Int }),
  Rpc.make("Rewire", { payload: { elimination, claims } }),
  Rpc.make("Attach", {
    payload: { labeling: opaque<Labeling>(), sweeps: Schema.Boolean, simdBytes: Schema.Int },
  }),
  Rpc.make("FindDetours", { payload: { claims, hand, effort: Schema.Int }, success: numbers }),
  Rpc.make("Thin", { payload: { claims, hand, topHubs: Schema.Int }, success: numbers }),
  Rpc.make("Sample", { payload: { sampling: opaque<Sampling>() }, success: numbers }),
  Rpc.make("Choose", { payload: { sample: opaque<Sample>() }, success: numbers }),
  Rpc.make("Grow", { payload: { growth: opaque<Growth>() }, success: opaque<Grown>(), error: OutOfRoom }),
  Rpc.make("Clean", {
    payload: { claims, cleans: Schema.Boolean, sharedHubs: Schema.Int, swept },
    success: opaque<RowBatch>(),
  }),
  Rpc.make("Judge", { payload: { newLabels, claims } }),
  Rpc.make("Strike", { payload: { newLabels, claims } }),
  Rpc.make("Adopt", { payload: { newLabels, claims, commonHubs: Schema.Int }, error: OutOfRoom }),
  Rpc.make("Commit", { payload: { claims, swept } }),
  Rpc.make("CountTrees", { payload: { claims, trees, sliceRows: Schema.Int } }),
  Rpc.make("CommitTrees", { payload: { claims, trees, sliceRows: Schema.Int } }),
  Rpc.make("DeriveUpper", { payload: { region, claims }, error: OutOfRoom }),
  Rpc.make("DerivePieces", { payload: { region, claims, maxWork: Schema.Finite }, error: OutOfRoom }),
  Rpc.make("SpotCheck", {
    payload: { labeled: opaque<Labeled>(), check: opaque<SpotCheck>() },
    success: opaque<Findings>(),
  }),
  Rpc.make("Pack", {
    payload: { holding: opaque<Holding>(), first: Schema.Int, end: Schema.Int, target: opaque<Uint8Array>() },
    success: opaque<LabelChunk>(),
  }),
)

export type TreeWorkerRpcs = RpcGroup.Rpcs<typeof protocol>

const handlers = protocol.toLayer(
  Effect.sync(() => {
    let meter: Float64Array = new Float64Array(1)
    let peeler: Peeler | undefined
    let kernels: TreeKernels

    const metered =
      <A>(kernel: () => A) =>
      (): A => {
        const before = workSoFar()
        const result = kernel()
        meter[0] += workSoFar() - before
        return result
      }
    const run = <A>(kernel: () => A): Effect.Effect<A> => Effect.sync(metered(kernel))
    const allocating = <A>(kernel: () => A): Effect.Effect<A, OutOfRoom> =>
      Effect.mapError(catchThrown(TableFull, metered(kernel)), () => new OutOfRoom())
    const peelerOf = (state: Elimination): Peeler => {
      peeler ??= new Peeler(state)
      return peeler
    }

    return protocol.of({
      Join: (message) =>
        Effect.sync(() => {
          meter = message.meter
          peeler = undefined
        }),
      GrowCells: ({ arcs, regions }) => run(() => growCells(arcs, regions)),
      Select: ({ elimination, round, claims }) =>
        run(() => {
          let shortcuts = 0
          forEachSlice(claims, (first, end) => {
            shortcuts += peelerOf(elimination).select(elimination, round, first, end)
          })
          return shortcuts
        }),
      Rewire: ({ elimination, claims }) =>
        run(() => forEachSlice(claims, (first, end) => peelerOf(elimination).rewire(elimination, first, end))),
      Attach: ({ labeling, sweeps, simdBytes }) =>
        Effect.sync(() => {
          peeler = undefined
          kernels = new TreeKernels(labeling, sweeps, simdBytes)
        }),
      FindDetours: ({ claims, hand, effort }) => run(() => kernels.findDetours(claims, hand, effort)),
      Thin: ({ claims, hand, topHubs }) => run(() => kernels.thin(claims, hand, topHubs)),
      Sample: ({ sampling }) => run(() => kernels.sample(sampling)),
      Choose: ({ sample }) => run(() => chooseHubs(sample)),
      Grow: ({ growth }) => allocating(() => kernels.grow(growth)),
      Clean: ({ claims, cleans, sharedHubs, swept }) => run(() => kernels.clean(claims, cleans, sharedHubs, swept)),
      Judge: ({ newLabels, claims }) => run(() => kernels.judge(newLabels, claims)),
      Strike: ({ newLabels, claims }) => run(() => kernels.strike(newLabels, claims)),
      Adopt: ({ newLabels, claims, commonHubs }) => allocating(() => kernels.adopt(newLabels, claims, commonHubs)),
      Commit: ({ claims, swept }) => run(() => kernels.commit(claims, swept)),
      CountTrees: ({ claims, trees, sliceRows }) => run(() => kernels.countTrees(claims, trees, sliceRows)),
      CommitTrees: ({ claims, trees, sliceRows }) => run(() => kernels.commitTrees(claims, trees, sliceRows)),
      DeriveUpper: ({ region, claims }) => allocating(() => kernels.deriveUpper(region, claims)),
      DerivePieces: ({ region, claims, maxWork }) => allocating(() => kernels.derivePieces(region, claims, maxWork)),
      SpotCheck: ({ labeled, check }) => run(() => spotCheck(labeled, check)),
      Pack: ({ holding, first, end, target }) => run(() => kernels.pack(holding, first, end, target)),
    })
  }),
)

/** Owns one thread's scratch space, and runs the kernels of core on shared memory. */
export const treeWorker: PortableActor<TreeWorkerRpcs> = {
  name: "tree worker",
  protocol,
  handlers,
  entry: entryFile("tree-worker.thread", import.meta.url),
}
