import { connectNats, type NatsOptions } from "@hublabel/actors"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Scope from "effect/Scope"
import type { NatsConnection } from "nats"
import { connectDaemons, type DaemonClient } from "../src/client/daemon-client.ts"
import type { SubmitOptions } from "../src/client/submit.ts"
import type { Job } from "../src/protocol/job.ts"

/** The client and a plain NATS connection, for code that works with promises. */
export interface Session {
  readonly client: DaemonClient["Service"]
  readonly connection: NatsConnection
  /** Submits, and gives the job once it has succeeded. */
  readonly publish: (options: SubmitOptions) => Promise<Job>
  /** One JSON request, sent once, as any NATS client would. */
  readonly request: <A>(subject: string, body: object) => Promise<A>
  /** The length of a block in the `city` that answers to a name. Undefined when nobody does. */
  readonly block: (name: string) => Promise<number | undefined>
  /** The subjects that have a message in a stream. */
  readonly subjectsIn: (stream: string) => Promise<string[]>
  readonly close: () => Promise<void>
}

const REQUEST_MS = 30_000
const NO_RESPONDERS = "503"

export async function openSession(options: NatsOptions): Promise<Session> {
  const scope = Scope.makeUnsafe()
  const both = Effect.all([connectDaemons(options), connectNats(options)])
  const [client, nats] = await Effect.runPromise(Scope.provide(both, scope))
  const { connection } = nats
  const request = <A>(subject: string, body: object): Promise<A> =>
    new Promise((resolve, reject) => {
      const stop = nats.onReconnect(() => reject(new Error("The request was lost in a reconnection.")))
      const sent = connection.request(subject, JSON.stringify(body), { timeout: REQUEST_MS })
      sent
        .then((reply) => resolve(reply.json()))
        .catch(reject)
        .finally(stop)
    })
  return {
    client,
    connection,
    request,
    publish: (job) => Effect.runPromise(Effect.flatMap(client.submit(job), ({ id }) => client.wait(id))),
    block: (name) =>
      request<{ distance: number }>(`hublabel.graph.${name}.distance`, { from: 1, to: 2 }).then(
        ({ distance }) => distance,
        (error) => (error.code === NO_RESPONDERS ? undefined : Promise.reject(error)),
      ),
    subjectsIn: async (stream) => {
      const { state } = await (await connection.jetstreamManager()).streams.info(stream, { subjects_filter: ">" })
      return Object.keys(state.subjects ?? {})
    },
    close: () => Effect.runPromise(Scope.close(scope, Exit.void)),
  }
}
