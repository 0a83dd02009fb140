import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Logger from "effect/Logger"
import * as References from "effect/References"

export const LOG_LEVELS = ["info", "warn", "error"] as const
export type LogLevel = (typeof LOG_LEVELS)[number]

const MINIMUM = { info: "Info", warn: "Warn", error: "Error" } as const

const jsonLines = Logger.map(Logger.formatStructured, ({ timestamp, level, message, annotations, cause }) => {
  const line = { time: timestamp, level: level.toLowerCase(), message, ...annotations, cause }
  process.stderr.write(`${JSON.stringify(line)}\n`)
})

/** One flat JSON object a line, on standard error. */
export const jsonLogs = (level: LogLevel): Layer.Layer<never> =>
  Layer.merge(Logger.layer([jsonLines]), Layer.succeed(References.MinimumLogLevel, MINIMUM[level]))

/** For work that will be tried again. Not even a bug in it may end the loop that runs it. */
export const warnOnFailure = <R>(
  work: Effect.Effect<unknown, { readonly message: string }, R>,
): Effect.Effect<void, never, R> =>
  work.pipe(
    Effect.asVoid,
    Effect.catch(({ message }) => Effect.logWarning(message)),
    Effect.catchDefect((defect) => Effect.logError("Unexpected failure", Cause.die(defect))),
  )
