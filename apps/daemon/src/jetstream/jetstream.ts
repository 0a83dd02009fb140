import {
  apiErrorCode,
  describeThrown,
  isTransient,
  jetStreamApi,
  Nats,
  NatsError,
  retryTransient,
} from "@hublabel/actors"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import type * as Client from "nats"
import { DaemonError, type DaemonErrorReason, type Outcome, refuse, unless } from "../daemon-error.ts"

const ATTEMPT_MS = 4000
/** After the first failure. Enough for most elections of a leader, and less than a client waits for a reply. */
const PATIENCE_MS = 8000

export const NO_STREAM = 10059

/** By the `err_code` of the JetStream API. */
const REASONS: Readonly<Record<number, DaemonErrorReason>> = {
  10037: "not_found", // no message found
  10043: "not_found", // sequence not found
  10071: "conflict", // wrong last sequence
  10002: "storage", // the account's limits
  10023: "storage", // the server's
  10047: "storage",
  10077: "storage", // the store refused the message
  // JetStream has lost its data, which a daemon will make good, or has turned itself off.
  [NO_STREAM]: "unavailable",
  10014: "unavailable",
  10039: "unavailable",
  10076: "unavailable",
}

/** JetStream on one connection, with its failures as `DaemonError`. */
export class JetStream extends Context.Service<
  JetStream,
  {
    readonly nats: Nats["Service"]
    /** What the subjects of the API start with, in the connection's domain. */
    readonly apiPrefix: string
    /** `work` runs again through a short outage, so it must do no harm twice. `what` completes "Cannot …". */
    readonly call: <A>(
      what: string,
      work: (client: Client.JetStreamClient, manager: Client.JetStreamManager) => Promise<A>,
    ) => Outcome<A>
  }
>()("hublabel/daemon/JetStream") {
  static readonly layer = Layer.effect(
    JetStream,
    Nats.use((nats) => openJetStream(nats)),
  )
}

/** Asks the server nothing, so it needs no permission of its own. */
export const openJetStream = Effect.fnUntraced(function* (
  nats: Nats["Service"],
): Effect.fn.Return<JetStream["Service"]> {
  const { client, manager, prefix } = yield* jetStreamApi(nats, ATTEMPT_MS)
  const { ErrorCode } = nats.client
  const reasonOf = (thrown: unknown): DaemonErrorReason => {
    const [api, { code }] = [apiErrorCode(thrown), thrown as Client.NatsError]
    if (api === undefined) {
      if (code === ErrorCode.JetStream404NoMessages) return "not_found"
      return code === ErrorCode.PermissionsViolation
        ? "forbidden"
        : code === ErrorCode.Timeout
          ? "timeout"
          : "unavailable"
    }
    return REASONS[api] ?? (isTransient(thrown) ? "unavailable" : "internal")
  }
  const failure = (what: string, thrown: unknown): DaemonError => {
    if (thrown instanceof DaemonError) return thrown
    if (thrown instanceof NatsError) return new DaemonError({ reason: "storage", message: thrown.message })
    const message = `Cannot ${what} on the NATS server at ${nats.address}: ${describeThrown(thrown)}.`
    return new DaemonError({ reason: reasonOf(thrown), message })
  }
  // A reconnection drops what was on its way, so there is no use in waiting out the deadline.
  const reconnection = Effect.callback<never, DaemonError>((resume) => {
    const stop = nats.onReconnect(() => {
      stop()
      resume(refuse("timeout", `The connection to the NATS server at ${nats.address} broke before the reply came.`))
    })
    return Effect.sync(stop)
  })
  const mayPass = (thrown: unknown): boolean => thrown instanceof DaemonError || isTransient(thrown)
  return {
    nats,
    apiPrefix: prefix,
    call: (what, work) => {
      const attempt = Effect.tryPromise({ try: () => work(client, manager), catch: (thrown) => thrown })
      return retryTransient(Effect.raceFirst(attempt, reconnection), { forMs: PATIENCE_MS, while: mayPass }).pipe(
        Effect.mapError((thrown) => failure(what, thrown)),
      )
    },
  }
})

/** Not a direct get, which a replica that lags may answer. */
export const lastOn = (
  { call }: JetStream["Service"],
  stream: string,
  subject: string,
): Outcome<Client.StoredMsg | undefined> =>
  unless("not_found")(call(`read ${stream}`, (_, { streams }) => streams.getMessage(stream, { last_by_subj: subject })))

/** Leaves no tombstone, as the client's `delete` would for every key and upload ever made. */
export const purge = ({ call }: JetStream["Service"], stream: string, filter: string): Outcome<void> =>
  Effect.asVoid(call(`erase from ${stream}`, (_, { streams }) => streams.purge(stream, { filter })))

/** The last tokens of a stream's subjects that start with `prefix` and have a message. */
export const tokensIn = ({ call }: JetStream["Service"], stream: string, prefix: string): Outcome<string[]> =>
  call(`list ${stream}`, async (_, manager) => {
    const { state } = await manager.streams.info(stream, { subjects_filter: `${prefix}*` })
    return Object.keys(state.subjects ?? {}).map((subject) => subject.slice(prefix.length))
  })
