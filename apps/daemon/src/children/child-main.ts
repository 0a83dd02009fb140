import { connectNats, endWithLauncher, type Nats, type NatsError, natsOptionsFromEnvironment } from "@hublabel/actors"
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type * as Scope from "effect/Scope"
import type { JobFailure } from "../protocol/job.ts"

/** A child's last line when it fails. */
export interface Failed {
  readonly _tag: "Failed"
  readonly failure: JobFailure
}

const LONGEST_MESSAGE = 2000

/** Tells the daemon something, as a line of JSON. */
export const tell = <Event extends { readonly _tag: string }>(event: Event): void =>
  void process.stdout.write(`${JSON.stringify(event)}\n`)

/** The daemon's server. Its secrets come in the environment, which other users cannot read. */
export const connectAsDaemon: Effect.Effect<Nats["Service"], NatsError, Scope.Scope> = Effect.suspend(() =>
  connectNats({ url: "", ...natsOptionsFromEnvironment(process.env), waitMs: 5000 }),
)

/** All that the entry file of a child process does. SIGTERM interrupts `main`, and so does the daemon's end. */
export function childMain<Task, E>(
  main: (task: Task) => Effect.Effect<void, E, Scope.Scope>,
  codeOf: (error: E) => JobFailure["code"],
): void {
  endWithLauncher()
  // Ctrl-C reaches the whole process group. The daemon decides in which sequence its children end.
  process.on("SIGINT", () => {})
  process.stdout.on("error", () => {})
  const fiber = Effect.runFork(Effect.scoped(main(JSON.parse(process.argv[2]))))
  process.on("SIGTERM", () => fiber.interruptUnsafe())
  fiber.addObserver((exit) => {
    if (Exit.isFailure(exit)) tell<Failed>({ _tag: "Failed", failure: failureOf(exit.cause, codeOf) })
    process.stdout.write("", () => process.exit(Exit.isSuccess(exit) ? 0 : 1))
  })
}

function failureOf<E>(cause: Cause.Cause<E>, codeOf: (error: E) => JobFailure["code"]): JobFailure {
  if (Cause.hasInterruptsOnly(cause)) return { code: "crashed", message: "It was stopped by SIGTERM." }
  const error = Cause.squash(cause)
  const message = (error instanceof Error ? error.message : String(error)).slice(0, LONGEST_MESSAGE)
  return { code: Cause.hasDies(cause) ? "crashed" : codeOf(error as E), message }
}
