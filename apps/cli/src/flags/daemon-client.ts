import type { NatsError } from "@hublabel/actors"
import { connectDaemons, type DaemonClient, DaemonError, type JobInput } from "@hublabel/daemon"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { type UsageError, usage } from "../output/failure.ts"
import { toggle } from "./common.ts"
import { type NatsFlags, natsOptionsOf } from "./nats.ts"

export const handOverFlags = {
  wait: toggle("wait", "Show progress until the daemon serves the graph. Ctrl-C leaves the job running"),
  onDaemon: toggle("on-daemon", "The files are absolute paths on the daemon's machine, under its --allow-read"),
}

export const jobInput = (file: string, onDaemon: boolean): JobInput => (onDaemon ? { daemonFile: file } : { file })

/** What a daemon calls a bad request came from the command line. */
export const asWrongUsage = <A, E, R>(effect: Effect.Effect<A, E, R>): Effect.Effect<A, E | UsageError, R> =>
  Effect.catch(
    effect,
    (error): Effect.Effect<never, E | UsageError> =>
      error instanceof DaemonError && error.reason === "bad_request" ? usage(error.message) : Effect.fail(error),
  )

/** Runs `use` with a client of the daemons on the server that the flags name. */
export function withDaemons<A, E>(
  flags: NatsFlags,
  use: (daemons: DaemonClient["Service"]) => Effect.Effect<A, E, Scope.Scope>,
): Effect.Effect<A, E | UsageError | NatsError> {
  const server = natsOptionsOf(flags)
  if (server === undefined)
    return usage("Give --nats URL, or set HUBLABEL_NATS. A daemon logs its URL when it is ready.")
  return asWrongUsage(Effect.scoped(Effect.flatMap(connectDaemons(server), use)))
}
