// Version 1 names neither the core nor the checkpoint before, so files of different runs can pass for one chain.
import { type IndexError, type Labeling, nextHeader } from "@hublabel/core"
import * as Effect from "effect/Effect"
import { forEachBatch, isPacked } from "../storage/checkpoint-file.ts"
import { CheckpointLog, type Follows, listCheckpoints } from "../storage/checkpoint-log.ts"
import { fingerprint } from "../storage/fingerprint.ts"

/** Version 1 cut a level into steps of this many vertices, and wrote checkpoints only between steps. */
const DERIVE_STEP = 1 << 16

/** Version 1 gave a node the hubs whose rank is `node` modulo `nodes`, and the first `eta` to all. */
export interface Split {
  readonly node: number
  readonly nodes: number
  readonly eta: number
}

export const keyOfVersion1 = (
  graph: string,
  order: Int32Array | undefined,
  { hierarchy }: Labeling,
  { node, nodes, eta }: Split,
): string => fingerprint([graph, order ?? "", hierarchy.vertexAt, `${eta} ${node} ${nodes}`])

export const holdsVersion1 = Effect.fnUntraced(function* (directory: string): Effect.fn.Return<boolean, IndexError> {
  for (const key of new Set((yield* listCheckpoints(directory)).map(({ key }) => key))) {
    const first = yield* Effect.result(Effect.scoped(new CheckpointLog(directory, key).open(0)))
    if (first._tag === "Success" && first.success.head.meaning === undefined) return true
  }
  return false
})

/** Tells from a file's content that it is for this core, and neither repeats nor skips any root or fringe vertex. */
export const followsInVersion1 = (labeling: Labeling, { node, nodes, eta }: Split, orderIsGiven: boolean): Follows =>
  Effect.fnUntraced(function* (checkpoint, previous) {
    const { hierarchy, ranking } = labeling
    const { coreSize, sides, levelEnds, slotOf } = hierarchy
    const { ranked, rooted, derived, labels } = checkpoint.head
    const since = previous ?? { ranked: 0, rooted: 0, derived: coreSize, labels: 0 }
    const ascending = (...counts: number[]): boolean => counts.every((count, at) => count >= (counts[at - 1] ?? 0))
    // With a given order, the whole core has its ranks from the start, which gives the core's size away.
    const marksFit =
      (!orderIsGiven || ranked === coreSize) &&
      checkpoint.roots.length === ranked - since.ranked &&
      ascending(since.rooted, rooted, ranked, coreSize, since.derived, derived, slotOf.length) &&
      (derived === coreSize || rooted === coreSize)
    if (!marksFit) return false

    const hubs = { least: Infinity, most: -1 }
    const slots = { least: Infinity, most: -1 }
    const widen = (range: typeof hubs, least: number, most: number): void => {
      range.least = Math.min(range.least, least)
      range.most = Math.max(range.most, most)
    }
    let count = 0
    yield* forEachBatch(checkpoint, (batch) =>
      Effect.sync(() => {
        if (isPacked(batch)) return
        for (let at = 0; at < batch.length; at = nextHeader(batch, at)) {
          const slot = Math.floor(batch[at] / sides)
          if (slot < coreSize) widen(hubs, batch[at + 2], batch[nextHeader(batch, at) - 2])
          else widen(slots, slot, slot)
          count += batch[at + 1]
        }
      }),
    )

    const rankAt = (position: number): number =>
      position === coreSize ? slotOf.length : orderIsGiven ? ranking.rankOf[ranking.roots[position]] : position
    const inRange =
      hubs.least >= rankAt(since.rooted) &&
      hubs.most < rankAt(rooted) &&
      slots.least >= since.derived &&
      slots.most < derived
    if (!inRange || count > labels - since.labels) return false
    // The marks also count the places of struck labels in the fringe. Without those, a gap would show here.
    if (count === labels - since.labels) return true
    if (derived === since.derived) return false
    // Otherwise the file must reach back to the first root whose labels this node keeps, and into the first step.
    let first = since.rooted
    while (first < rooted && rankAt(first) >= eta && rankAt(first) % nodes !== node) first++
    const stepEnd = Math.min(since.derived + DERIVE_STEP, ...levelEnds.filter((end) => end > since.derived))
    return (first === rooted || hubs.least === rankAt(first)) && slots.least < stepEnd
  })
