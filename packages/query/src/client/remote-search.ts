import { msgpackBody, parseBody } from "@hublabel/actors"
import { boundsOf, type Closest, type NearestOptions, type Neighbour } from "@hublabel/core"
import * as Effect from "effect/Effect"
import * as Schema from "effect/Schema"
import { type Answer, closestOf } from "../oracle.ts"
import { attempt, badRequest, lacksTargets } from "../query-error.ts"
import type { Span } from "../tiles.ts"
import { ENVELOPE_BYTES, WINDOW } from "./bulk.ts"
import { spansThatFit } from "./id-list.ts"
import type { Pinned } from "./session.ts"

/** What a target takes in a reply besides its id. */
const NEIGHBOUR_BYTES = 24
/** So that a node prepares a part well within one attempt. */
const PART_TARGETS = 16_384

const decodeNearest = Schema.decodeUnknownSync(
  Schema.Struct({
    nearest: Schema.Array(Schema.Struct({ id: Schema.String, distance: Schema.Finite })),
    targets: Schema.optionalKey(Schema.String),
  }),
)

export type PinnedSearch = (pinned: Pinned, from: string, options: NearestOptions) => Answer<Neighbour[]>

/**
 * Searches distinct targets, in parts that fit a request. A `reused` part is named by its key from the second time on,
 * and sent again to a node that does not know the key: a replica, a restarted node, or another build.
 */
export function remoteSearch(targets: string[], reused: boolean): PinnedSearch {
  const positionOf = new Map(targets.map((id, position) => [id, position]))
  let cutFor: Pinned["info"] | undefined
  let parts: Array<{ readonly span: Span; key?: string | undefined }> = []

  return Effect.fnUntraced(function* ({ info, roomBytes, ask }, from, options) {
    const bounds = yield* attempt(() => boundsOf(options, info.decimals, badRequest))
    if (cutFor?.build !== info.build || cutFor.limits.maxTargets !== info.limits.maxTargets) {
      const most = Math.min(PART_TARGETS, info.limits.maxTargets)
      const spans = spansThatFit(targets, 1, most, 0.75 * roomBytes - ENVELOPE_BYTES, NEIGHBOUR_BYTES)
      // With no targets there is still `from` to check.
      parts = (spans.length > 0 ? spans : [[0, 0] as const]).map((span) => ({ span }))
      cutFor = info
    }
    const k = bounds.k < targets.length ? bounds.k : undefined
    const fields = { from, k, within: bounds.within < Infinity ? options.within : undefined, stored: true }
    const search = (part: (typeof parts)[number]): Answer<Closest> => {
      const send = (which: object): Answer<Closest> =>
        ask("nearest", msgpackBody({ ...fields, ...which }), (reply) => {
          const { nearest, targets: key } = decodeNearest(parseBody(reply))
          if (!nearest.every(({ id }) => positionOf.has(id))) throw new RangeError("Expected only targets.")
          part.key = key
          return {
            positions: Int32Array.from(nearest, ({ id }) => positionOf.get(id) as number),
            distances: Float64Array.from(nearest, ({ distance }) => distance),
          }
        })
      const inFull = Effect.suspend(() => send({ among: targets.slice(...part.span), prepare: reused }))
      if (part.key === undefined) return inFull
      return Effect.catchIf(send({ targets: part.key }), lacksTargets, () => inFull)
    }
    const { positions, distances } = yield* closestOf(bounds, parts, search, WINDOW)
    return Array.from(positions, (position, at) => ({ id: targets[position], distance: distances[at] }))
  })
}
