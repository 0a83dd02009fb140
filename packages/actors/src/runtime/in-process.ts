import { fork } from "node:child_process"
import * as Effect from "effect/Effect"
import type * as Rpc from "effect/rpc/Rpc"
import type * as Scope from "effect/Scope"
import { type Address, Life, stopped } from "./actor.ts"
import { ActorError, crashed } from "./actor-error.ts"
import { type FromActor, openLink, type PortableActor, requireEntry, type ToActor } from "./link.ts"

export interface ProcessOptions {
  /** What to call it at the start of a sentence. */
  readonly who?: string | undefined
  /** How long the actor's finalizers may take before it is killed. 3 s by default. */
  readonly graceMs?: number | undefined
  /** A process whose event loop stands still for this long is killed. By default it may take any time. */
  readonly silenceMs?: number | undefined
}

/** Beats that must be missed. Counting them, not the time, spares a child when it was its owner that stood still. */
const MISSED_BEATS = 5
const START_MS = 60_000
const KEPT_OUTPUT = 4096

/** Gives an actor a child process, which cannot outlive this one. Closing the scope returns once it is gone. */
export const spawnProcess = Effect.fnUntraced(function* <Rpcs extends Rpc.Any>(
  actor: PortableActor<Rpcs>,
  { who = `A ${actor.name} process`, graceMs = 3000, silenceMs }: ProcessOptions = {},
): Effect.fn.Return<Address<Rpcs>, ActorError, Scope.Scope> {
  yield* requireEntry(actor)
  const child = yield* Effect.try({
    try: () =>
      fork(actor.entry, {
        execArgv: [],
        serialization: "advanced",
        stdio: ["ignore", "ignore", "pipe", "ipc"],
      }),
    catch: (error) => crashed(who, error, "unstartable"),
  })
  // A message to a process that has died is lost, and its exit says why.
  const post = (message: ToActor): void => void (child.connected && child.send(message, () => {}))
  const heartbeatMs = silenceMs && silenceMs / MISSED_BEATS
  const link = yield* openLink(actor, new Life(child.pid), post, heartbeatMs)

  /** Loading its code may take a busy machine longer than any beat. */
  let missed = -START_MS / (heartbeatMs ?? 1)
  child.on("message", (message) => {
    missed = 0
    link.receive(message as FromActor)
  })
  const watch = (): void => {
    if (++missed <= MISSED_BEATS) return
    const message = `${who} hung: it gave no sign of life for ${(silenceMs as number) / 1000} s, and was killed.`
    child.kill("SIGKILL")
    link.fail(new ActorError({ reason: "crashed", message }))
  }
  const watchdog = heartbeatMs ? setInterval(watch, heartbeatMs) : undefined

  let output = ""
  child.stderr?.on("data", (text) => {
    output = (output + text).slice(-KEPT_OUTPUT)
  })
  const gone = new Promise<void>((resolve) => {
    child.on("error", (error) => child.pid ?? resolve(link.fail(crashed(who, error, "unstartable"))))
    child.once("close", (code, signal) => resolve(link.fail(deathOf(who, code, signal, output))))
  }).finally(() => clearInterval(watchdog))

  yield* Effect.addFinalizer(() => {
    link.fail(stopped(actor.name))
    post({ _tag: "Stop" })
    const impatience = setTimeout(() => child.kill("SIGKILL"), graceMs)
    return Effect.promise(() => gone.finally(() => clearTimeout(impatience)))
  })
  return link.address
}, Effect.uninterruptible)

/** V8 and Node say on standard error why they gave up. */
function deathOf(who: string, code: number | null, signal: string | null, output: string): ActorError {
  const lines = output.split("\n").map((line) => line.trim())
  const outOfMemory = lines.find((line) => line.includes("out of memory"))
  const said = outOfMemory ?? lines.find((line) => /^\w*Error\b/.test(line))
  const end = signal === null ? `exited with status ${code}` : `was killed by ${signal}`
  return new ActorError({
    reason: outOfMemory ? "memory" : "crashed",
    message: `${who} ${end}.${said ? ` It said: ${said}` : ""}`,
    ...(output && { cause: output }),
  })
}
