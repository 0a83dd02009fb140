import type { Arcs, NearestQuery } from "@hublabel/core"
import * as Effect from "effect/Effect"
import { type Answer, closestOf, type Oracle, pathByDistances, type Search } from "../oracle.ts"
import type { Overlap } from "../portions/overlap.ts"

/** Vertices asked about in each round trip of a path. On roads that is some ten steps. */
const LOOK_AHEAD = 256

/** The items of a list that belong to one class, and where they are in the list. */
interface Subset {
  readonly kind: number
  readonly positions: Int32Array
  readonly items: Int32Array
}

/** Partitions a list, `stride` numbers to an item, into its subsets. Empty ones are left out. */
function partition(list: Int32Array, stride: number, kinds: number, kindAt: (at: number) => number): Subset[] {
  const kindOf = new Int32Array(list.length / stride)
  const sizes = new Int32Array(kinds)
  for (let position = 0; position < kindOf.length; position++) {
    kindOf[position] = kindAt(stride * position)
    sizes[kindOf[position]]++
  }
  const subsets = Array.from(sizes, (size, kind) => ({
    kind,
    positions: new Int32Array(size),
    items: new Int32Array(stride * size),
  }))
  for (let position = kindOf.length - 1; position >= 0; position--) {
    const { positions, items } = subsets[kindOf[position]]
    const place = --sizes[kindOf[position]]
    positions[place] = position
    for (let word = 0; word < stride; word++) items[stride * place + word] = list[stride * position + word]
  }
  return subsets.filter((subset) => subset.positions.length > 0)
}

const together = <A>(items: ReadonlyArray<A>, ask: (item: A) => Answer<void>): Answer<void> =>
  Effect.forEach(items, ask, { concurrency: "unbounded", discard: true })

/** QDOL's router: each pair goes to the one shard that has both its labels, and the answers are put back in order. */
export function routeByVertex(shards: ReadonlyArray<Oracle>, overlap: Overlap, graph: Arcs): Oracle {
  const byGroup = (vertices: Int32Array): Subset[] =>
    partition(vertices, 1, overlap.groups, (at) => overlap.groupOf(vertices[at]))

  const distances: Oracle["distances"] = (pairs) =>
    Effect.suspend(() => {
      if (pairs.length === 2) return shards[overlap.nodeOf(pairs[0], pairs[1])].distances(pairs)
      const results = new Float64Array(pairs.length / 2)
      const subsets = partition(pairs, 2, shards.length, (at) => overlap.nodeOf(pairs[at], pairs[at + 1]))
      return together(subsets, ({ kind, positions, items }) =>
        Effect.map(shards[kind].distances(items), (part) => {
          for (let at = 0; at < part.length; at++) results[positions[at]] = part[at]
        }),
      ).pipe(Effect.as(results))
    })

  return {
    distances,
    matrix: (sources, targets) =>
      Effect.suspend(() => {
        const cells = new Float64Array(sources.length * targets.length)
        const columns = byGroup(targets)
        const blocks = byGroup(sources).flatMap((down) => columns.map((across) => [down, across] as const))
        return together(blocks, ([down, across]) =>
          Effect.map(shards[overlap.nodeOfGroups(down.kind, across.kind)].matrix(down.items, across.items), (block) => {
            let at = 0
            for (const row of down.positions)
              for (const column of across.positions) cells[row * targets.length + column] = block[at++]
          }),
        ).pipe(Effect.as(cells))
      }),
    // No node has the labels of all the vertices on a path, so the router walks it.
    path: pathByDistances(distances, graph, LOOK_AHEAD),
    search: (targets, reused) =>
      Effect.sync((): Search => {
        const subsets = byGroup(targets)
        const searches = new Map<number, Search>()
        const searchIn = Effect.fnUntraced(function* ({ kind, items }: Subset, query: NearestQuery) {
          const node = overlap.nodeOfGroups(overlap.groupOf(query.from), kind)
          const key = node * overlap.groups + kind
          const search = searches.get(key) ?? (yield* shards[node].search(items, reused))
          searches.set(key, search)
          return yield* search(query)
        })
        const positionOf = ({ positions }: Subset, position: number): number => positions[position]
        return (query) => closestOf(query, subsets, (subset) => searchIn(subset, query), overlap.groups, positionOf)
      }),
  }
}
