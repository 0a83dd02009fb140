import * as Effect from "effect/Effect"

/**
 * Gives an effect that collects this process's garbage. Left to itself, V8 trades ever more memory for speed over the
 * first hundreds of jobs, which looks like a leak and buys nothing: no query passes through the daemon's own process.
 */
export const keepHeapSmall: Effect.Effect<Effect.Effect<void>> = Effect.promise(async () => {
  const [{ setFlagsFromString }, { runInNewContext }] = await Promise.all([import("node:v8"), import("node:vm")])
  setFlagsFromString("--semi-space-growth-factor=1")
  setFlagsFromString("--expose-gc")
  const collect: (() => void) | undefined = runInNewContext("globalThis.gc")
  return Effect.sync(() => collect?.())
})
