import { type ActorError, type Address, type Body, bodyOf, type Format, isPacked, type Refusal } from "@hublabel/actors"
import * as Effect from "effect/Effect"
import type { Msg } from "nats"
import type { Answer } from "../oracle.ts"
import { attempt, failureOf, type QueryFailure, refusalOf } from "../query-error.ts"
import type { RouterRpcs } from "../router/router-actor.ts"
import { LIGHT_PAIRS, type Shard } from "../shard/shard.ts"
import { packNumbers } from "../wire/packed.ts"
import { checkMatrixFits, type Reply, sizeOf, writeReply } from "../wire/replies.ts"
import { type Question, questionReader } from "../wire/requests.ts"
import type { ServedInfo } from "../wire/served-info.ts"
import type { Operation } from "../wire/subjects.ts"
import { listKeys } from "./ignored-keys.ts"

/** A request of this size is read, and a batch of this size answered, faster than a thread could be told to. */
export const LIGHT_BYTES = 8 * LIGHT_PAIRS

export interface FrontParts {
  readonly info: ServedInfo
  readonly router: Address<RouterRpcs>
  /** Any shard in this process, for its ids and its threads. */
  readonly home: Shard
  readonly roomBytes: () => number
}

/** Reads a client's request, asks the router, and writes the reply, each off this thread when it is large. */
export function answerer({
  info,
  router,
  home,
  roomBytes,
}: FrontParts): (operation: Operation, message: Msg) => Effect.Effect<Body, Refusal> {
  const { graph } = home.data
  const read = questionReader(graph)

  const answer = (question: Question, format: Format): Effect.Effect<Reply, QueryFailure | ActorError> => {
    const { operation } = question
    switch (operation) {
      case "distance":
      case "distances":
        return Effect.map(router.Distances(question.pairs), (distances) => ({ operation, distances }))
      case "matrix": {
        const rows = question.sources.length
        return Effect.andThen(
          checkMatrixFits(rows * question.targets.length, format, roomBytes()),
          Effect.map(router.Matrix(question), (distances) => ({ operation, distances, rows })),
        )
      }
      case "path":
        return Effect.map(router.Path(question), (route) => ({ operation, ...route, offset: question.offset }))
      case "nearest":
        return Effect.map(router.Nearest(question), (nearest) => ({ operation, ...nearest }))
      case "ids":
        return Effect.succeed(question)
      case "info":
        return Effect.succeed({ operation, info })
    }
  }

  const write = (format: Format, { stored, ignored }: Question, reply: Reply): Answer<Body> => {
    if (isPacked(format)) return Effect.succeed(packNumbers("distances" in reply ? reply.distances : []))
    const style = {
      format: format === "msgpack" ? format : "json",
      stored: stored === true,
      roomBytes: roomBytes(),
    } as const
    const headers = ignored && { "Hublabel-Ignored": listKeys(ignored) }
    const body = (bytes: Uint8Array): Body => ({ format: style.format, bytes, headers })
    if (sizeOf(reply) <= LIGHT_PAIRS) return Effect.succeed(body(writeReply(graph, reply, style)))
    return Effect.map(
      home.workers.run((worker) => worker.Write({ reply, style })),
      body,
    )
  }

  const start = (operation: Operation, message: Msg): Effect.Effect<Body, QueryFailure | ActorError> => {
    const { format, bytes } = bodyOf(message)
    const request = { operation, format, bytes, limits: info.limits }
    const finish = (question: Question): Effect.Effect<Body, QueryFailure | ActorError> =>
      Effect.flatMap(answer(question, format), (reply) => write(format, question, reply))
    // Packed ids that are consecutive numbers need no search: reading them costs less than copying them to a thread.
    if (bytes.length <= LIGHT_BYTES || (isPacked(format) && graph.ids.kind === "range")) return finish(read(request))
    return Effect.flatMap(
      home.workers.run((worker) => worker.Read({ request })),
      finish,
    )
  }

  const refused = (error: QueryFailure | ActorError): Refusal => refusalOf(failureOf(error))
  return (operation, message) => Effect.mapError(Effect.flatten(attempt(() => start(operation, message))), refused)
}
