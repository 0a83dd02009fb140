import * as Effect from "effect/Effect"
import { type Outcome, unless } from "../daemon-error.ts"
import { queueSubject } from "../protocol/subjects.ts"
import { type JetStream, tokensIn } from "./jetstream.ts"

const STREAM = "hublabel-queue"
const CONSUMER = "daemons"
const PULL_MS = 2000

/**
 * The work queue. A job's message stays until the job is over, and is offered again after every lease. So the jobs of
 * a daemon that died need nobody to notice: the next offer finds that their actor does not answer.
 */
export interface WorkQueue {
  readonly provide: Outcome<void>
  /** The jobs that wait or run. */
  readonly ids: Outcome<string[]>
  readonly add: (id: string, body: string) => Outcome<void>
  /** Waits a moment for an offer, and gives its body. */
  readonly next: Outcome<string | undefined>
  readonly remove: (id: string) => Outcome<void>
}

export function openQueue(jetStream: JetStream, leaseMs: number): WorkQueue {
  const { call, nats } = jetStream
  const { AckPolicy, RetentionPolicy, nanos } = nats.client
  return {
    provide: call("create the queue", async (_, manager) => {
      // One that exists is left as it is, so an operator can give it replicas.
      const subjects = [queueSubject("*")]
      await manager.streams
        .info(STREAM)
        .catch(() => manager.streams.add({ name: STREAM, subjects, retention: RetentionPolicy.Workqueue }))
      const settings = { ack_wait: nanos(leaseMs), max_ack_pending: -1 }
      await manager.consumers
        .update(STREAM, CONSUMER, settings)
        .catch(() =>
          manager.consumers.add(STREAM, { durable_name: CONSUMER, ack_policy: AckPolicy.Explicit, ...settings }),
        )
    }),
    ids: tokensIn(jetStream, STREAM, queueSubject("")),
    add: (id, body) => call("queue the job", async (client) => void (await client.publish(queueSubject(id), body))),
    next: call("take a job", async () => {
      const pull = JSON.stringify({ batch: 1, expires: nanos(PULL_MS) })
      const options = { noMux: true, timeout: 2 * PULL_MS }
      const offer = await nats.connection.request(`$JS.API.CONSUMER.MSG.NEXT.${STREAM}.${CONSUMER}`, pull, options)
      // A pull that expires gets a status with no body.
      return offer.string() || undefined
    }),
    // An acknowledgement would need the latest offer, which another daemon may hold, or none yet.
    remove: (id) =>
      call("take the job off the queue", async (_, manager) => {
        const { seq } = await manager.streams.getMessage(STREAM, { last_by_subj: queueSubject(id) })
        await manager.streams.deleteMessage(STREAM, seq, false)
      }).pipe(unless("not_found"), Effect.asVoid),
  }
}
