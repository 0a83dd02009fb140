import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { type Outcome, unless } from "../daemon-error.ts"
import { queueSubject } from "../protocol/subjects.ts"
import { DaemonSettings } from "../settings.ts"
import { JetStream, tokensIn } from "./jetstream.ts"
import { provideStream, RECORDS_BYTES } from "./streams.ts"

const STREAM = "hublabel-queue"
const CONSUMER = "daemons"
const PULL_MS = 2000

export interface Offer {
  readonly body: string
  /** Has it made again after this long, to any daemon. Otherwise that takes a lease. */
  readonly decline: (delayMs: number) => Effect.Effect<void>
}

/**
 * The work queue. A job's message stays until the job is over, and is offered again after every lease. So the jobs of
 * a daemon that died need nobody to notice: the next offer finds that their actor does not answer.
 */
export class WorkQueue extends Context.Service<
  WorkQueue,
  {
    readonly stream: string
    readonly provide: Outcome<void>
    /** The jobs that wait or run. */
    readonly ids: Outcome<string[]>
    readonly add: (id: string, body: string) => Outcome<void>
    /** Waits a moment for an offer. */
    readonly next: Outcome<Offer | undefined>
    readonly remove: (id: string) => Outcome<void>
  }
>()("hublabel/daemon/WorkQueue") {
  static readonly layer = Layer.effect(WorkQueue, Effect.gen(make))
}

function* make(): Effect.gen.Return<WorkQueue["Service"], never, JetStream | DaemonSettings> {
  const [jetStream, { leaseSeconds }] = yield* Effect.all([JetStream, DaemonSettings])
  const { call, nats, apiPrefix } = jetStream
  const { AckPolicy, RetentionPolicy, nanos } = nats.client
  const stream = { name: STREAM, subjects: [queueSubject("*")], retention: RetentionPolicy.Workqueue }
  const provideConsumer = call("create the queue", async (_, { consumers }) => {
    const settings = { ack_wait: nanos(1000 * leaseSeconds), max_ack_pending: -1 }
    const found = await consumers.info(STREAM, CONSUMER).catch(() => undefined)
    if (found === undefined)
      await consumers.add(STREAM, { durable_name: CONSUMER, ack_policy: AckPolicy.Explicit, ...settings })
    // An update is a write, which a full disk would refuse.
    else if (found.config.ack_wait !== settings.ack_wait) await consumers.update(STREAM, CONSUMER, settings)
  })
  return {
    stream: STREAM,
    provide: Effect.andThen(provideStream(jetStream, stream, RECORDS_BYTES), provideConsumer),
    ids: tokensIn(jetStream, STREAM, queueSubject("")),
    // A conflict means that it is there, and that only the acknowledgement was lost.
    add: (id, body) =>
      call("queue the job", (client) =>
        client.publish(queueSubject(id), body, { expect: { lastSubjectSequence: 0 } }),
      ).pipe(unless("conflict"), Effect.asVoid),
    next: call("take a job", async () => {
      const pull = JSON.stringify({ batch: 1, expires: nanos(PULL_MS) })
      const options = { noMux: true, timeout: 2 * PULL_MS }
      const offer = await nats.connection.request(`${apiPrefix}.CONSUMER.MSG.NEXT.${STREAM}.${CONSUMER}`, pull, options)
      const decline: Offer["decline"] = (delayMs) =>
        Effect.ignore(Effect.try(() => offer.respond(`-NAK ${JSON.stringify({ delay: nanos(delayMs) })}`)))
      // A pull that expires gets a status with no body.
      return offer.data.length === 0 ? undefined : { body: offer.string(), decline }
    }),
    // An acknowledgement would need the latest offer, which another daemon may hold, or none yet.
    remove: (id) =>
      call("take the job off the queue", async (_, manager) => {
        const { seq } = await manager.streams.getMessage(STREAM, { last_by_subj: queueSubject(id) })
        await manager.streams.deleteMessage(STREAM, seq, false)
      }).pipe(unless("not_found"), Effect.asVoid),
  }
}
