import * as Data from "effect/Data"
import * as Effect from "effect/Effect"

export class OutputError extends Data.TaggedError("OutputError")<{ readonly message: string }> {}

// Write errors reach their callbacks. Unheard, they would also end the process with a stack trace.
process.stdout.on("error", () => {})
process.stderr.on("error", () => {})

/** Writes results to standard output, and waits until it has taken them. */
export function print(text: string): Effect.Effect<void, OutputError> {
  return Effect.callback((resume) => {
    process.stdout.write(text, (error) => {
      if (!error) return resume(Effect.void)
      // A reader such as `head` has all that it wants.
      if ((error as NodeJS.ErrnoException).code === "EPIPE") process.exit(0)
      resume(Effect.fail(new OutputError({ message: `Cannot write the output: ${error.message}.` })))
    })
  })
}

export const printJson = (value: unknown): Effect.Effect<void, OutputError> => print(`${JSON.stringify(value)}\n`)

/** Writes lines for a person to standard error. */
export const note = (...lines: ReadonlyArray<string>): Effect.Effect<void> =>
  Effect.sync(() => void process.stderr.write(lines.map((line) => `${line}\n`).join("")))

/** A whole number with its thousands marked. `toLocaleString` would add 20 ms to every start. */
export const count = (value: number): string => String(Math.round(value)).replace(/\B(?=(\d{3})+$)/g, ",")

export function duration(seconds: number): string {
  if (seconds < 100) return `${seconds.toFixed(seconds < 10 ? 1 : 0)} s`
  return seconds < 6000 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`
}
