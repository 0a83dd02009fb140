/**
 * `hublabel`: build and query hub labelings in an Effect application.
 *
 * ```ts
 * yield* build({ graph: { file: "roads.gr" }, output: "roads.hl" })
 * const distance = yield* DistanceIndex.use((index) => index.distance("1", "1000")).pipe(
 *   Effect.provide(DistanceIndex.layerFile("roads.hl")),
 * )
 * ```
 */
import * as actors from "@hublabel/actors"
import * as daemon from "@hublabel/daemon"
import * as query from "@hublabel/query"
import { serviceWithOptionNames, withOptionNames } from "./option-names.ts"

export {
  ActorError,
  type Algorithm,
  BuildError,
  type BuildEvent,
  type BuildFailure,
  type BuildOptions,
  type BuildProgress,
  type BuildReport,
  type BytesInput,
  type ChangesInput,
  type ConnectOptions,
  ExchangeError,
  type GraphInput,
  type MemoryBuildOptions,
  NatsError,
  type NatsOptions,
  type NodeOptions,
  type OrderInput,
  type UpdateOptions,
  type UpdateReport,
  type VerifyOptions,
  type VerifyReport,
} from "@hublabel/actors"
export {
  type Change,
  type Edge,
  IndexError,
  type IndexInfo,
  InputError,
  UnknownVertexError,
  type VertexId,
} from "@hublabel/core"
export {
  DaemonError,
  type DaemonErrorReason,
  type DaemonOptions,
  type GraphVersion,
  type Job,
  type JobInput,
  type PublishedGraph,
  type Submission,
  type SubmitOptions,
  type SubmitUpdateOptions,
} from "@hublabel/daemon"
export {
  type FileOptions,
  type Ids,
  type NearestOptions,
  type Neighbour,
  type Pair,
  QueryError,
  type QueryErrorReason,
  type QueryFailure,
  type RemoteOptions,
  type ServedInfo,
  type ServeFailure,
  type ServeOptions,
  type ShortestPath,
  type TargetSet,
} from "@hublabel/query"

export const build: typeof actors.build = withOptionNames(actors.build)
export const buildStream: typeof actors.buildStream = withOptionNames(actors.buildStream)
export const buildNode: typeof actors.buildOnNats = withOptionNames(actors.buildOnNats)
export const merge: typeof actors.mergeIndex = withOptionNames(actors.mergeIndex)
export const readOrder: typeof actors.storedOrder = withOptionNames(actors.storedOrder)
export const update: typeof actors.update = withOptionNames(actors.update)
export const upgrade: typeof actors.upgradeIndex = withOptionNames(actors.upgradeIndex)
export const verify: typeof actors.verify = withOptionNames(actors.verify)

export type Daemon = daemon.Daemon
export const Daemon: typeof daemon.Daemon = serviceWithOptionNames(daemon.Daemon)
export type DaemonClient = daemon.DaemonClient
export const DaemonClient: typeof daemon.DaemonClient = serviceWithOptionNames(daemon.DaemonClient, { members: true })
export type DistanceIndex = query.DistanceIndex
export const DistanceIndex: typeof query.DistanceIndex = serviceWithOptionNames(query.DistanceIndex)
export type Nats = actors.Nats
export const Nats: typeof actors.Nats = serviceWithOptionNames(actors.Nats, { members: true })
export type QueryService = query.QueryService
export const QueryService: typeof query.QueryService = serviceWithOptionNames(query.QueryService)
