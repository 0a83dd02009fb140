import { spawn } from "node:child_process"
import { once } from "node:events"
import { createInterface } from "node:readline"
import * as Effect from "effect/Effect"

/** Runs a program for the life of the scope. Gives what it has said when it says that it is ready. */
export const startReady = Effect.fnUntraced(function* ([program, ...args]: ReadonlyArray<string>) {
  const child = spawn(program, args, { stdio: ["ignore", "ignore", "pipe"] })
  const closed = once(child, "close")
  yield* Effect.addFinalizer(() => Effect.promise(() => (child.kill("SIGTERM") ? closed : Promise.resolve([]))))
  return yield* Effect.callback<string, Error>((resume) => {
    let said = ""
    createInterface({ input: child.stderr }).on("line", (line) => {
      said += `${line}\n`
      if (line.startsWith("Ready: ")) resume(Effect.succeed(said))
    })
    child.once("close", () => resume(Effect.fail(new Error(`${args.join(" ")} ended early:\n${said}`))))
  })
})
