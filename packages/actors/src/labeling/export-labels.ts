import {
  type IndexEncoder,
  type IndexError,
  type LabelChunk,
  type Labeled,
  planChunks,
  sharedArray,
} from "@hublabel/core"
import * as Effect from "effect/Effect"
import * as Fiber from "effect/Fiber"
import type { ActorError } from "../runtime/actor-error.ts"
import type { Sink } from "../storage/atomic-file.ts"
import type { Node } from "./node.ts"

/** Streams a node's own labels into an index. Workers pack the next chunks while this thread writes one. */
export const exportLabels = Effect.fnUntraced(function* (
  { crew, journal }: Node,
  labeled: Labeled,
  encoder: IndexEncoder,
  sink: Sink,
): Effect.fn.Return<void, ActorError | IndexError> {
  const { ends, maxBytes } = planChunks(labeled)
  const inFlight = Math.min(ends.length, 2 * crew.workers.length)
  const buffers = Array.from({ length: inFlight }, () => sharedArray(Uint8Array, maxBytes))
  const pack = (chunk: number): Effect.Effect<Fiber.Fiber<LabelChunk, ActorError>> => {
    const range = { first: ends[chunk - 1] ?? 0, end: ends[chunk], target: buffers[chunk % inFlight] }
    return Effect.forkChild(crew.workers[chunk % crew.workers.length].Pack({ holding: labeled.holding, ...range }), {
      startImmediately: true,
    })
  }
  const packing = yield* Effect.forEach(buffers, (_, chunk) => pack(chunk))
  for (let chunk = 0; chunk < ends.length; chunk++) {
    yield* sink.write(encoder.add(yield* Fiber.join(packing[chunk % inFlight])))
    if (chunk + inFlight < ends.length) packing[chunk % inFlight] = yield* pack(chunk + inFlight)
    yield* journal.progress("writing", (chunk + 1) / ends.length)
  }
})
