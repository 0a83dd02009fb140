import * as Effect from "effect/Effect"

/** Calls into core, which throws. An error of the expected class becomes a failure, and any other stays a defect. */
export function catchThrown<A, E>(expected: abstract new (...args: never[]) => E, work: () => A): Effect.Effect<A, E> {
  return Effect.suspend(() => {
    try {
      return Effect.succeed(work())
    } catch (error) {
      return error instanceof expected ? Effect.fail(error) : Effect.die(error)
    }
  })
}

/** Runs one of core's pausing computations, and lets the event loop turn at every pause. */
export const runSteps = Effect.fnUntraced(function* <A, E>(
  expected: abstract new (...args: never[]) => E,
  steps: Iterator<void, A>,
): Effect.fn.Return<A, E> {
  for (;;) {
    const step = yield* catchThrown(expected, () => steps.next())
    if (step.done) return step.value
    yield* Effect.yieldNow
  }
})
