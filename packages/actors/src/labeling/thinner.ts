import { type Claims, dropArcs, EVERY_ITEM, type Hand, type Hierarchy, type Labeling } from "@hublabel/core"
import * as Effect from "effect/Effect"
import type { ActorError } from "../runtime/actor-error.ts"
import type { BuildFailure } from "./build-error.ts"
import type { TreeWorker } from "./crew.ts"
import type { Node } from "./node.ts"

/** The core is thinned again once searching it has taken this many times as long as the last thinning. */
const SEARCH_PER_THINNING = 6
/** A quick search leaves fewer arcs to a thorough one. */
const DETOUR_EFFORTS = [4, 16]

/** If `together`, all nodes have the same arcs, and search a share of the rows each. */
const dropFound = Effect.fnUntraced(function* (
  { crew, shares }: Node,
  hierarchy: Hierarchy,
  together: boolean,
  search: (worker: TreeWorker, claims: Claims, hand: Hand) => Effect.Effect<Int32Array, ActorError>,
): Effect.fn.Return<void, BuildFailure> {
  const hand = together ? shares.hand : EVERY_ITEM
  const own = yield* crew.share(0, hierarchy.coreSize * hierarchy.sides, (worker, claims) =>
    search(worker, claims, hand),
  )
  dropArcs(hierarchy, together ? (yield* shares.allGather(own)).flat() : own)
})

/** Peeling leaves many shortcuts that are no shortest paths, and every tree would relax them. The crew must be attached. */
export const tighten = (node: Node, hierarchy: Hierarchy): Effect.Effect<void, BuildFailure> =>
  Effect.forEach(
    DETOUR_EFFORTS,
    (effort) =>
      dropFound(node, hierarchy, true, (worker, claims, hand) => worker.FindDetours({ claims, hand, effort })),
    { discard: true },
  )

/** Drops the arcs of the core that its committed hubs stand in for. */
export class Thinner {
  private readonly node: Node
  private readonly labeling: Labeling
  private last = { topHubs: 0, searchSeconds: 0 }
  /** Until a node thins by hubs that it alone has. */
  private sameOnAllNodes = true

  constructor(node: Node, labeling: Labeling) {
    this.node = node
    this.labeling = labeling
  }

  /** Whether it would be worth its time on this node. */
  isDue(): boolean {
    return (
      1000 * (this.searchSeconds() - this.last.searchSeconds) >= SEARCH_PER_THINNING * this.node.journal.lastMillis.thin
    )
  }

  /** Every later search must prune by the first `topHubs`. */
  thin(topHubs: number, commonHubs: number): Effect.Effect<void, BuildFailure> {
    if (topHubs <= this.last.topHubs) return Effect.void
    this.last = { topHubs, searchSeconds: this.searchSeconds() }
    this.sameOnAllNodes &&= topHubs <= commonHubs
    return this.node.journal.timed(
      "thin",
      dropFound(this.node, this.labeling.hierarchy, this.sameOnAllNodes, (worker, claims, hand) =>
        worker.Thin({ claims, hand, topHubs }),
      ),
    )
  }

  private searchSeconds(): number {
    const { grow, order } = this.node.journal.seconds
    return grow + order
  }
}
