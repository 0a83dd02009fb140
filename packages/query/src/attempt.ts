import { UnknownVertexError } from "@hublabel/core"
import * as Effect from "effect/Effect"
import { QueryError, type QueryFailure } from "./query-error.ts"

/** Runs synchronous code that refuses its input by throwing. Anything else that it throws stays a defect. */
export function attempt<A>(work: () => A): Effect.Effect<A, QueryFailure> {
  return Effect.suspend(() => {
    try {
      return Effect.succeed(work())
    } catch (error) {
      return error instanceof QueryError || error instanceof UnknownVertexError ? Effect.fail(error) : Effect.die(error)
    }
  })
}
