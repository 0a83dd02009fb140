import * as Effect from "effect/Effect"
import type { Msg } from "nats"
import { attempt } from "../attempt.ts"
import type { Answer, Oracle } from "../oracle/oracle.ts"
import { LIGHT_PAIRS, type Shard } from "../oracle/shard.ts"
import { type Body, bodyOf, isPacked } from "../wire/body.ts"
import { packNumbers } from "../wire/packed.ts"
import { type Reply, sizeOf, writeReply } from "../wire/replies.ts"
import { type Question, questionReader } from "../wire/requests.ts"
import type { ServedInfo } from "../wire/served-info.ts"
import type { Operation } from "../wire/subjects.ts"
import type { TargetCache } from "./target-cache.ts"

/** A request of this size is read, and a batch of this size answered, faster than a thread could be told to. */
export const LIGHT_BYTES = 8 * LIGHT_PAIRS

export interface FrontParts {
  readonly info: ServedInfo
  readonly router: Oracle
  readonly cache: TargetCache
  /** Any shard in this process, for its ids and its threads. */
  readonly home: Shard
  readonly roomBytes: () => number
}

/** Answers clients: reads a request, asks the router, and writes the reply, each off this thread when it is large. */
export function front({
  info,
  router,
  cache,
  home,
  roomBytes,
}: FrontParts): (operation: Operation, message: Msg) => Answer<Body> {
  const { graph } = home.data
  const read = questionReader(graph)

  const nearest = Effect.fnUntraced(function* ({
    query,
    targets,
    prepare,
  }: Extract<Question, { operation: "nearest" }>) {
    const set =
      typeof targets === "string"
        ? yield* cache.find(targets)
        : prepare
          ? yield* cache.prepare(targets)
          : { key: undefined, targets, search: yield* router.search(targets, false) }
    const { positions, distances } = yield* set.search(query)
    return {
      operation: "nearest",
      vertices: positions.map((position) => set.targets[position]),
      distances,
      key: set.key,
    } as const
  })

  const answer = (question: Question): Answer<Reply> => {
    const { operation } = question
    switch (operation) {
      case "distance":
      case "distances":
        return Effect.map(router.distances(question.pairs), (distances) => ({ operation, distances }))
      case "matrix":
        return Effect.map(router.matrix(question.sources, question.targets), (distances) => ({
          operation,
          distances,
          rows: question.sources.length,
        }))
      case "path":
        return Effect.map(router.path(question.from, question.to), (route) => ({
          operation,
          ...route,
          offset: question.offset,
        }))
      case "nearest":
        return nearest(question)
      case "ids":
        return Effect.succeed(question)
      case "info":
        return Effect.succeed({ operation, info })
    }
  }

  return Effect.fnUntraced(function* (operation, message) {
    const { format, bytes } = yield* attempt(() => bodyOf(message))
    const letter = { operation, format, bytes, limits: info.limits }
    // Packed ids that are consecutive numbers need no search: reading them costs less than copying them to a thread.
    const quick = bytes.length <= LIGHT_BYTES || (isPacked(format) && graph.ids.kind === "range")
    const question = yield* quick ? attempt(() => read(letter)) : home.workers.run((worker) => worker.Read({ letter }))
    const reply = yield* answer(question)
    if (format === "uint32" || format === "float64") return packNumbers("distances" in reply ? reply.distances : [])
    const style = { format, stored: question.stored === true, roomBytes: roomBytes() }
    const written = yield* sizeOf(reply) <= LIGHT_PAIRS
      ? attempt(() => writeReply(graph, reply, style))
      : home.workers.run((worker) => worker.Write({ reply, style }))
    return { format, bytes: written }
  })
}
