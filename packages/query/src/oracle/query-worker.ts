import { opaque, type ThreadActor, threadEntry } from "@hublabel/actors"
import {
  type Arcs,
  type Buckets,
  type Closest,
  type IndexData,
  type NearestQuery,
  type Route,
  Solver,
} from "@hublabel/core"
import * as Effect from "effect/Effect"
import * as Rpc from "effect/rpc/Rpc"
import * as RpcGroup from "effect/rpc/RpcGroup"
import * as Schema from "effect/Schema"
import * as Transferable from "effect/workers/Transferable"
import { attempt } from "../attempt.ts"
import { type Refusal, refusalOf } from "../wire/refusal.ts"
import { type Reply, type ReplyStyle, writeReply } from "../wire/replies.ts"
import { type Letter, type Question, questionReader } from "../wire/requests.ts"
import { answerSlices, type Batch } from "./sheet.ts"

const vertices = opaque<Int32Array>()
const refusal = opaque<Refusal>()
const movedCells = Transferable.schema(Schema.instanceOf(Float64Array<ArrayBufferLike>), (cells) => [
  cells.buffer as ArrayBuffer,
])

const protocol = RpcGroup.make(
  Rpc.make("Attach", { payload: { data: opaque<IndexData>() } }),
  Rpc.make("Distances", { payload: { batch: opaque<Batch>() } }),
  Rpc.make("Matrix", { payload: { sources: vertices, targets: vertices }, success: movedCells }),
  Rpc.make("Path", {
    payload: { reverse: opaque<Arcs>(), from: Schema.Int, to: Schema.Int },
    success: opaque<Route>(),
  }),
  Rpc.make("Nearest", { payload: { query: opaque<NearestQuery>(), targets: vertices }, success: opaque<Closest>() }),
  Rpc.make("Prepare", { payload: { targets: vertices }, success: opaque<Buckets>() }),
  // A megabyte of JSON takes longer to parse or print than to answer.
  Rpc.make("Read", { payload: { letter: opaque<Letter>() }, success: opaque<Question>(), error: refusal }),
  Rpc.make("Write", {
    payload: { reply: opaque<Reply>(), style: opaque<ReplyStyle>() },
    success: opaque<Uint8Array>(),
    error: refusal,
  }),
)

export type QueryWorkerRpcs = RpcGroup.Rpcs<typeof protocol>

const refusing = <A>(work: () => A): Effect.Effect<A, Refusal> => Effect.mapError(attempt(work), refusalOf)

const handlers = protocol.toLayer(
  Effect.sync(() => {
    let index: IndexData
    let solver: Solver
    let read: (letter: Letter) => Question
    return protocol.of({
      Attach: ({ data }) =>
        Effect.sync(() => {
          index = data
          solver ??= new Solver(data)
          read ??= questionReader(data.graph)
        }),
      Distances: ({ batch }) => Effect.sync(() => void answerSlices(solver.lookup, batch, Infinity)),
      Matrix: ({ sources, targets }) => Effect.sync(() => solver.matrix(sources, targets)),
      Path: ({ reverse, from, to }) => Effect.sync(() => solver.path(reverse, from, to)),
      Nearest: ({ query, targets }) => Effect.sync(() => solver.nearest(query, targets)),
      Prepare: ({ targets }) => Effect.sync(() => solver.prepare(targets)),
      Read: ({ letter }) => refusing(() => read(letter)),
      Write: ({ reply, style }) => refusing(() => writeReply(index.graph, reply, style)),
    })
  }),
)

/** Owns one thread's scratch space, and runs the query kernels on the shared labels. */
export const queryWorker: ThreadActor<QueryWorkerRpcs> = {
  name: "query worker",
  protocol,
  handlers,
  entry: threadEntry("query-worker", import.meta.url),
}
