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
export {
  ActorError,
  type Algorithm,
  BuildError,
  type BuildEvent,
  type BuildFailure,
  type BuildOptions,
  type BuildProgress,
  type BuildReport,
  build,
  buildStream,
  type GraphInput,
  type OrderInput,
} from "@hublabel/actors"
export { IndexError, type IndexInfo, InputError, type VertexId } from "@hublabel/core"
