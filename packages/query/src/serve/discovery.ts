import { randomUUID } from "node:crypto"
import { type Nats, VERSION } from "@hublabel/actors"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { jsonBody } from "../wire/body.ts"
import type { Refusal } from "../wire/refusal.ts"
import { QUEUE_GROUP, respond } from "./mailbox.ts"

const SERVICE = "hublabel"

/** What the services API reports of one endpoint. */
export class EndpointStats {
  readonly endpoint: { readonly name: string; readonly subject: string; readonly queue_group: string }
  private requests = 0
  private errors = 0
  private lastError = ""
  private totalMs = 0

  constructor(name: string, subject: string) {
    this.endpoint = { name, subject, queue_group: QUEUE_GROUP }
  }

  count(refusal: Refusal | undefined, ms: number): void {
    this.requests++
    this.totalMs += ms
    if (refusal === undefined) return
    this.errors++
    this.lastError = refusal.code
  }

  toJSON(): object {
    return {
      ...this.endpoint,
      num_requests: this.requests,
      num_errors: this.errors,
      last_error: this.lastError,
      processing_time: Math.round(1e6 * this.totalMs),
      average_processing_time: Math.round((1e6 * this.totalMs) / Math.max(1, this.requests)),
    }
  }
}

/**
 * Answers the NATS services API (`$SRV.PING`, `INFO` and `STATS`) for the life of the scope. The client's own
 * `services.add` counts neither the time nor the errors of a reply that is sent later, and it keeps a stopped service,
 * and through its handlers the labels, for as long as the connection lives.
 */
export function register(
  { connection }: Nats["Service"],
  metadata: Readonly<Record<string, string>>,
  stats: ReadonlyArray<EndpointStats>,
): Effect.Effect<void, never, Scope.Scope> {
  const identity = { name: SERVICE, id: randomUUID().replaceAll("-", ""), version: VERSION, metadata }
  const replies = {
    PING: {},
    INFO: {
      description: `Shortest distances in the graph ${metadata.graph}`,
      endpoints: stats.map(({ endpoint }) => endpoint),
    },
    STATS: { started: new Date().toISOString(), endpoints: stats },
  }
  const subscribe = Effect.sync(() =>
    Object.entries(replies).flatMap(([verb, fields]) => {
      const reply = { type: `io.nats.micro.v1.${verb.toLowerCase()}_response`, ...identity, ...fields }
      return ["", `.${SERVICE}`, `.${SERVICE}.${identity.id}`].map((whom) =>
        connection.subscribe(`$SRV.${verb}${whom}`, {
          callback: (error, message) => error ?? respond(message, jsonBody(reply)),
        }),
      )
    }),
  )
  return Effect.asVoid(
    Effect.acquireRelease(subscribe, (subscriptions) =>
      Effect.sync(() => {
        for (const subscription of subscriptions) subscription.unsubscribe()
      }),
    ),
  )
}
