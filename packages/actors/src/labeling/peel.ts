import {
  type ArcStore,
  Boundary,
  CELLS_PER_REGION,
  type Claims,
  dropPeeled,
  emptyElimination,
  type Graph,
  type Hierarchy,
  hierarchyOf,
  newsOf,
  type Regions,
  startElimination,
  takeNews,
  unpeeledHierarchy,
  type VertexNews,
  withRoomFor,
} from "@hublabel/core"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import type { ActorError } from "../runtime/actor-error.ts"
import { BuildError, type BuildFailure } from "./build-error.ts"
import type { TreeWorker } from "./crew.ts"
import { MessageWeight, type Node, sum } from "./node.ts"

/** A round costs four messages a worker and, later, a level's barrier. It must peel this share to be worth another. */
const MIN_YIELD = 0.01

/** Greedy cover orders better than peeling does, so it gets this many of the vertices. Only tests change it. */
export const SampledCoreSize = Context.Reference<(vertices: number) => number>("hublabel/actors/SampledCoreSize", {
  defaultValue: () => (vertices) => Math.max(2048, 0.05 * vertices),
})

export interface Peeled {
  readonly hierarchy: Hierarchy
  /** Undefined when one node has all of the fringe, or there is none. */
  readonly regions: Regions | undefined
}

/** The whole graph as a core. */
export const unpeeled = (graph: Graph, order: Int32Array | undefined): Peeled => ({
  hierarchy: unpeeledHierarchy(graph, order !== undefined),
  regions: undefined,
})

/**
 * Peels the fringe off the graph. Each node peels its own region until a round saves less than its messages cost.
 * Then all take in what is left, and repeat the last rounds. The hierarchy is the same for any number of nodes.
 */
export const peel = Effect.fnUntraced(function* (
  node: Node,
  graph: Graph,
  order: Int32Array | undefined,
): Effect.fn.Return<Peeled, BuildFailure> {
  const { crew, peers, shares, journal } = node
  const { vertexCount } = graph
  const messageWeight = yield* MessageWeight
  const smallestCore = order === undefined ? (yield* SampledCoreSize)(vertexCount) : Math.sqrt(vertexCount)
  const goesOn = (left: number, peeled: number): boolean => left > smallestCore && peeled >= MIN_YIELD * left
  if (!goesOn(vertexCount, vertexCount)) return unpeeled(graph, order)

  const regions = peers.nodes > 1 ? yield* drawRegions(node, graph) : undefined
  let elimination = regions ? emptyElimination(graph, order) : startElimination(graph, order)
  let boundary = regions && new Boundary(elimination, graph, regions, peers.node)
  /** The vertices that are left in all, and those of them that this node looks at. */
  let left = vertexCount
  let listed = boundary?.size ?? vertexCount
  /** This node's work up to the last round, its time for all work, and that for the last round's messages. */
  const spent = { work: crew.work(), workMillis: 0, messageMillis: 0 }
  const firstWork = spent.work
  const timed = <A, E>(of: "workMillis" | "messageMillis", effect: Effect.Effect<A, E>): Effect.Effect<A, E> =>
    Effect.suspend(() => {
      const start = journal.elapsedMillis()
      return Effect.tap(effect, () => Effect.sync(() => (spent[of] += journal.elapsedMillis() - start)))
    })

  const takeIn = Effect.fnUntraced(function* (all: ReadonlyArray<VertexNews>, round: number, shortcuts: number) {
    const others = all.filter((_, from) => from !== peers.node)
    elimination = yield* roomFor(elimination, shortcuts + sum(others.map(({ arcs }) => arcs.length / 2)))
    for (const news of others) takeNews(elimination, news, round)
  })
  const inPhase = <A>(
    send: (worker: TreeWorker, claims: Claims) => Effect.Effect<A, ActorError>,
  ): Effect.Effect<A[], ActorError> => timed("workMillis", crew.share(0, listed, send))
  const rewire = Effect.suspend(() => inPhase((worker, claims) => worker.Rewire({ elimination, claims })))

  /** The rest of a round in which each node has selected from its own region. */
  const finishDivided = Effect.fnUntraced(function* (own: Boundary, round: number, shortcuts: number) {
    const news = own.peeledNews(elimination, listed)
    listed = dropPeeled(elimination, listed)
    // A short phase is mostly its messages, so a round's time is judged by the rate of all rounds.
    const workMillis = (spent.workMillis * (crew.work() - spent.work)) / (1 + crew.work() - firstWork)
    const note = { news, listed, shortcuts, workMillis, messageMillis: spent.messageMillis }
    Object.assign(spent, { work: crew.work(), messageMillis: 0 })
    const notes = yield* timed("messageMillis", shares.allGather(note))
    const total = (of: "listed" | "shortcuts" | "workMillis"): number => sum(notes.map((each) => each[of]))
    yield* timed(
      "messageMillis",
      takeIn(
        notes.map((each) => each.news),
        round,
        total("shortcuts"),
      ),
    )
    const touched = own.touch(elimination, listed)
    yield* rewire

    // The node that waits least shows what the messages themselves take.
    const cost = messageWeight * Math.min(...notes.map((each) => each.messageMillis))
    if (total("workMillis") * (1 - 1 / peers.nodes) >= cost && goesOn(total("listed"), left - total("listed"))) {
      const rewired = Effect.flatMap(shares.allGather(own.rewiredNews(elimination, touched)), (all) =>
        takeIn(all, 0, 0),
      )
      yield* timed("messageMillis", rewired)
      return total("listed")
    }
    const rest = yield* shares.allGather({
      news: newsOf(elimination, elimination.remaining.slice(0, listed)),
      rounds: own.rounds(elimination),
    })
    yield* takeIn(
      rest.map((each) => each.news),
      0,
      0,
    )
    listed = own.dissolve(
      elimination,
      rest.map((each) => each.rounds),
    )
    boundary = undefined
    return listed
  })

  for (let round = 1; ; round++) {
    yield* journal.progress("peeling", 1 - left / vertexCount)
    const shortcuts = sum(yield* inPhase((worker, claims) => worker.Select({ elimination, round, claims })))
    const before = left
    if (boundary !== undefined) left = yield* finishDivided(boundary, round, shortcuts)
    else {
      const roomy = regions ? yield* roomFor(elimination, shortcuts) : withRoomFor(elimination, shortcuts)
      if (roomy === undefined) return unpeeled(graph, order)
      elimination = roomy
      left = listed = dropPeeled(elimination, listed)
      yield* rewire
    }
    if (!goesOn(left, before - left)) return { hierarchy: hierarchyOf(elimination, round), regions }
  }
})

/** All nodes grow the same cells, so the time that it takes them is a first measure of their speed. */
const drawRegions = Effect.fnUntraced(function* (
  { crew, peers, shares, journal }: Node,
  { offsets, heads, weights }: Graph,
): Effect.fn.Return<Regions, BuildFailure> {
  yield* crew.ready
  const start = journal.elapsedMillis()
  const cellOf = yield* crew.workers[0].GrowCells({ arcs: { offsets, heads, weights }, regions: peers.nodes })
  yield* shares.allGather(null, { work: heads.length * crew.workers.length, millis: journal.elapsedMillis() - start })
  return { cellOf, ownerOfCell: Uint16Array.of(0, ...shares.runs(CELLS_PER_REGION * peers.nodes)) }
})

/** One machine would stop peeling instead, but nodes fill up at different times. */
export function roomFor<Store extends ArcStore>(store: Store, arcs: number): Effect.Effect<Store, BuildError> {
  const roomy = withRoomFor(store, arcs)
  const message = "Peeling needs more than 2^31 arcs on a node. Use --no-peel, or more nodes."
  return roomy === undefined ? Effect.fail(new BuildError({ reason: "memory", message })) : Effect.succeed(roomy)
}
