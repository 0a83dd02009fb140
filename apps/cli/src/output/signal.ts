import * as Effect from "effect/Effect"

/** A signal is how a service is meant to end, so it is no failure. */
export const succeedOnSignal = Effect.onInterrupt(() =>
  Effect.sync(() =>
    process.once("exit", () => {
      process.exitCode = 0
    }),
  ),
)
