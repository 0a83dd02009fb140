// The router's side of the messages that shard-handlers.ts answers. All are packed numbers.
import type { Nats } from "@hublabel/actors"
import type { Closest, NearestQuery } from "@hublabel/core"
import * as Effect from "effect/Effect"
import { type Answer, closestOf, type Oracle, type Search } from "../oracle/oracle.ts"
import { hasReason } from "../query-error.ts"
import { inPieces, spans, tiled, tileShape } from "../tiles.ts"
import type { Body } from "../wire/body.ts"
import { packNumbers, unpackDistances } from "../wire/packed.ts"
import { persist, request, roomBytes } from "../wire/request.ts"
import type { ServedInfo } from "../wire/served-info.ts"
import { type ShardOperation, shardSubject } from "../wire/subjects.ts"
import { targetsKey } from "./target-cache.ts"

export const TARGETS_HEADER = "hublabel-targets"

/** Long enough for a replica to step in or a shard to reconnect, and short of a client's deadline. */
const PATIENCE = { attemptMs: 1000, deadlineMs: 7000, absentMs: 500 }
const WINDOW = 2
const PART_TARGETS = 16_384

/** The replicas of one node, through NATS. */
export function remoteShard(nats: Nats["Service"], name: string, { build, nodes }: ServedInfo, node: number): Oracle {
  const addressee = `node ${node} of the ${nodes} that hold the graph "${name}"`
  /** Doubles that fit a message, with a few to spare for what goes in front. */
  const room = (): number => Math.floor(roomBytes(nats) / 8) - 4

  const ask = (
    operation: ShardOperation,
    body: Body,
    fits: (count: number) => boolean,
    key?: string,
  ): Answer<Float64Array> => {
    const sent = {
      subject: shardSubject(name, build, node, operation),
      body,
      addressee,
      headers: key ? { [TARGETS_HEADER]: key } : undefined,
    }
    return persist(PATIENCE, (timeoutMs) =>
      request(nats, sent, timeoutMs, (reply) => {
        const numbers = unpackDistances(reply)
        if (!fits(numbers.length)) throw new RangeError("The reply has the wrong length.")
        return numbers
      }),
    )
  }

  const searchPart = (targets: Int32Array, reused: boolean): Search => {
    const key = reused ? targetsKey(build, targets) : undefined
    const send = ({ from, k, within }: NearestQuery, sent: ArrayLike<number>): Answer<Closest> =>
      Effect.map(
        ask(reused ? "prepared" : "nearest", packNumbers([from, k, within], sent), (count) => count % 2 === 0, key),
        (numbers) => ({
          positions: Int32Array.from(numbers.subarray(0, numbers.length / 2)),
          distances: numbers.subarray(numbers.length / 2),
        }),
      )
    if (!reused) return (query) => send(query, targets)
    return (query) =>
      Effect.catch(send(query, []), (error) =>
        hasReason(error, "unknown_targets") ? send(query, targets) : Effect.fail(error),
      )
  }

  return {
    distances: (pairs) =>
      inPieces(spans(pairs.length / 2, room()), WINDOW, ([first, end]) =>
        ask("distances", packNumbers(pairs.subarray(2 * first, 2 * end)), (count) => count === end - first),
      ),
    matrix: (sources, targets) => {
      const [height, width] = tileShape(sources.length, targets.length, room())
      return tiled(spans(sources.length, height), spans(targets.length, width), WINDOW, (down, across) => {
        const rows = sources.subarray(...down)
        const columns = targets.subarray(...across)
        return ask(
          "matrix",
          packNumbers([rows.length], rows, columns),
          (count) => count === rows.length * columns.length,
        )
      })
    },
    path: Effect.fnUntraced(function* (from, to) {
      const vertices: number[] = []
      for (;;) {
        const page = yield* ask("path", packNumbers([from, to, vertices.length]), (count) => count >= 2)
        for (const vertex of page.subarray(2)) vertices.push(vertex)
        if (page.length === 2 || vertices.length >= page[1])
          return { distance: page[0], vertices: Int32Array.from(vertices) }
      }
    }),
    search: (targets, reused) =>
      Effect.sync((): Search => {
        const parts = spans(targets.length, Math.min(PART_TARGETS, room() / 2)).map(([first, end]) => ({
          search: searchPart(targets.subarray(first, end), reused),
          positionOf: (position: number) => first + position,
        }))
        return (query) =>
          closestOf(
            query,
            parts.map(({ search, positionOf }) => ({ closest: search(query), positionOf })),
            WINDOW,
          )
      }),
  }
}
