import { addTallies, digestOf, IndexEncoder, type IndexInfo, type Labeled, orderOf, packedSums } from "@hublabel/core"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { BuildFailure } from "../labeling/build-error.ts"
import { exportLabels } from "../labeling/export-labels.ts"
import type { Task } from "../labeling/label-graph.ts"
import type { Node } from "../labeling/node.ts"
import { fingerprint } from "../storage/fingerprint.ts"
import type { Destination } from "../storage/output.ts"

export interface Writing {
  readonly destination: Destination
  /** What else the index is to say of itself. */
  readonly extraInfo: object | undefined
  /** A fingerprint of the graph and of all that decides its order. */
  readonly task: string
}

/** Writes this node's part. Returns what the whole is, and the labels in the part. */
export const writeIndex = Effect.fnUntraced(function* (
  node: Node,
  { graph, order: given, settings }: Task,
  labeled: Labeled,
  { destination, extraInfo, task }: Writing,
): Effect.fn.Return<{ info: IndexInfo; labels: number }, BuildFailure, Scope.Scope> {
  const { peers } = node
  const { hierarchy, ranking, packed } = labeled.labeling
  const encoder = new IndexEncoder(graph)
  encoder.tally = addTallies(encoder.tally, packedSums(packed))
  const sink = yield* destination.open
  yield* exportLabels(node, labeled, encoder, sink)
  const tallies = yield* peers.allGather(encoder.tally)
  const tally = tallies.reduce(addTallies)
  const info: IndexInfo = {
    vertices: graph.vertexCount,
    arcs: graph.heads.length,
    directed: graph.directed,
    labels: tally.labels,
    averageLabelSize: tally.labels / (graph.vertexCount * hierarchy.sides),
    digest: digestOf(tally, graph.decimals),
    canonical: settings.algorithm !== "parapll",
    algorithm: settings.algorithm,
    order: settings.order,
    decimals: graph.decimals,
    ...extraInfo,
  }
  const order = given ?? orderOf(hierarchy, ranking)
  // Two runs may split one labeling in different ways, so each shard's tally is part of the name.
  const shard = destination.sharded
    ? {
        node: peers.node,
        nodes: peers.nodes,
        build: fingerprint([task, order, JSON.stringify(tallies)]),
        task,
        coreVertices: hierarchy.coreSize,
      }
    : undefined
  yield* Effect.forEach(encoder.finish(order, info, shard), sink.write, { discard: true })
  yield* sink.finish(shard)
  return { info, labels: encoder.tally.labels }
})
