import { setFlagsFromString } from "node:v8"
import { collect } from "@hublabel/actors"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Schedule from "effect/Schedule"

const COLLECT_MS = 10_000

/**
 * Collects this process's garbage now and then. Left to itself, V8 trades ever more memory for speed over the first
 * hundreds of jobs, which looks like a leak and buys nothing: no query passes through the daemon's own process. It sets
 * flags of V8, so it is for a process that runs nothing else.
 */
export const smallHeap: Layer.Layer<never> = Layer.effectDiscard(
  Effect.andThen(
    Effect.sync(() => setFlagsFromString("--semi-space-growth-factor=1")),
    Effect.forkScoped(
      Effect.repeat(
        Effect.sync(() => collect()),
        Schedule.spaced(COLLECT_MS),
      ),
    ),
  ),
)
