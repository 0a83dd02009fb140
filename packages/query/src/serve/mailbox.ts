import type { Nats } from "@hublabel/actors"
import { terminalText } from "@hublabel/core"
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type * as Fiber from "effect/Fiber"
import type { Msg, MsgHdrs, Subscription } from "nats"
import type { Answer } from "../oracle/oracle.ts"
import { type QueryFailure, queryError } from "../query-error.ts"
import { type Body, bodyOf, CONTENT_TYPES, type Format, jsonBody, msgpackBody } from "../wire/body.ts"
import { type Refusal, refusalOf, statusOf } from "../wire/refusal.ts"
import { roomBytes } from "../wire/request.ts"
import type { ServedInfo } from "../wire/served-info.ts"

export const QUEUE_GROUP = "hublabel"
/** A light request holds a few hundred bytes while it waits for a shard. */
const MAX_LIGHT = 16_384

export interface Endpoint {
  readonly subjects: ReadonlyArray<string>
  /** Light requests have places of their own, so that heavy ones never crowd them out. */
  readonly isLight: (message: Msg) => boolean
  readonly handle: (message: Msg) => Answer<Body>
  readonly onReply?: (refusal: Refusal | undefined, ms: number) => void
}

/** The bounded mailbox of an actor behind NATS subjects. Replicas share its messages, and each gets exactly one reply. */
export class Mailbox {
  /** When a message last came or was answered. */
  lastActiveAt = 0
  private readonly nats: Nats["Service"]
  private readonly info: ServedInfo
  private readonly maxPending: number
  private readonly fork: (work: Answer<Body>) => Fiber.Fiber<Body, QueryFailure>
  private readonly light = new Set<Fiber.Fiber<Body, QueryFailure>>()
  private readonly heavy = new Set<Fiber.Fiber<Body, QueryFailure>>()
  private readonly subscriptions: Subscription[] = []
  private readonly headers: Partial<Record<Format, MsgHdrs>> = {}

  constructor(nats: Nats["Service"], info: ServedInfo, maxPending: number, fork: Mailbox["fork"]) {
    this.nats = nats
    this.info = info
    this.maxPending = maxPending
    this.fork = fork
  }

  get pending(): number {
    return this.light.size + this.heavy.size
  }

  listen(endpoint: Endpoint): void {
    for (const subject of endpoint.subjects) {
      // With a callback the client queues nothing, where its iterator would queue without bound.
      const callback = (error: unknown, message: Msg): void => {
        if (!error && message.reply) this.receive(endpoint, message)
      }
      this.subscriptions.push(this.nats.connection.subscribe(subject, { queue: QUEUE_GROUP, callback }))
    }
  }

  /** The subjects that the server did not let us subscribe to. */
  refusedSubjects(): string[] {
    return this.subscriptions
      .filter((subscription) => subscription.isClosed())
      .map((subscription) => subscription.getSubject())
  }

  /** Leaves the queue group, and resolves once all that the server had sent has come. */
  async stopListening(): Promise<void> {
    await Promise.allSettled(this.subscriptions.map((subscription) => subscription.drain()))
  }

  /** Tells whoever still waits to ask elsewhere. */
  close(): void {
    for (const subscription of this.subscriptions.splice(0)) subscription.unsubscribe()
    for (const fiber of [...this.light, ...this.heavy]) fiber.interruptUnsafe()
  }

  private receive(endpoint: Endpoint, message: Msg): void {
    const start = performance.now()
    this.lastActiveAt = start
    const reply = (outcome: Body | QueryFailure): void => {
      const refusal = this.send(message, outcome)
      this.lastActiveAt = performance.now()
      endpoint.onReply?.(refusal, this.lastActiveAt - start)
    }
    const isLight = endpoint.isLight(message)
    const places = isLight ? this.light : this.heavy
    if (places.size >= (isLight ? MAX_LIGHT : this.maxPending)) {
      const limit = isLight ? `${MAX_LIGHT} small requests` : `${this.maxPending} heavy requests (--max-pending)`
      reply(queryError("overloaded", `This node already holds its limit of ${limit}. Try again shortly.`))
      return
    }
    // A fiber starts at once, so a lookup in this process is answered before this returns.
    const fiber = this.fork(Effect.suspend(() => endpoint.handle(message)))
    places.add(fiber)
    fiber.addObserver((exit) => {
      places.delete(fiber)
      reply(Exit.isSuccess(exit) ? exit.value : failureIn(exit.cause))
    })
  }

  private send(message: Msg, outcome: Body | QueryFailure): Refusal | undefined {
    if (outcome instanceof Error) {
      const error = refusalOf(outcome)
      const body = wantsMessagePack(message) ? msgpackBody({ error }) : jsonBody({ error })
      const headers = this.headersFor(body.format)
      headers.set("Nats-Service-Error-Code", String(statusOf(error)))
      headers.set("Nats-Service-Error", terminalText(error.message))
      respond(message, body, headers)
      return error
    }
    const room = roomBytes(this.nats)
    if (outcome.bytes.length > room) {
      const problem = `The reply has ${outcome.bytes.length} bytes, and the NATS server's max_payload leaves room for ${room}.`
      return this.send(message, queryError("too_large", `${problem} Ask for less at a time, or raise max_payload.`))
    }
    const headers = this.headers[outcome.format] ?? this.headersFor(outcome.format)
    this.headers[outcome.format] = headers
    respond(message, outcome, headers)
    return undefined
  }

  private headersFor(format: Format): MsgHdrs {
    const headers = this.nats.client.headers()
    if (format !== "json") headers.set("Content-Type", CONTENT_TYPES[format])
    headers.set("Hublabel-Build", this.info.build)
    if (this.info.decimals !== 0) headers.set("Hublabel-Decimals", String(this.info.decimals))
    return headers
  }
}

function failureIn(cause: Cause.Cause<QueryFailure>): QueryFailure {
  if (Cause.hasInterruptsOnly(cause)) return queryError("unavailable", "This node is shutting down. Ask again.")
  const error = Cause.squash(cause)
  return Cause.hasFails(cause)
    ? (error as QueryFailure)
    : queryError("internal", `Unexpected failure: ${String(error).slice(0, 200)}`)
}

function wantsMessagePack(message: Msg): boolean {
  try {
    return bodyOf(message).format === "msgpack"
  } catch {
    return false
  }
}

export function respond(message: Msg, { bytes }: Body, headers?: MsgHdrs): void {
  try {
    message.respond(bytes, headers && { headers })
  } catch {
    // The connection has closed. Thrown from here, the error would end the process.
  }
}
