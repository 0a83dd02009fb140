import { terminalText } from "@hublabel/core"
import * as Cause from "effect/Cause"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import type * as Fiber from "effect/Fiber"
import type * as Scope from "effect/Scope"
import type { Msg, MsgHdrs, Subscription } from "nats"
import { detachedContext, isTraced, parseTraceparent } from "../../telemetry/trace.ts"
import { Nats } from "../nats.ts"
import { type Body, bodyOf, type Format, headerOf, headersFor, jsonBody, msgpackBody, roomBytes } from "./body.ts"
import { CurrentIntake, type Intake } from "./intake.ts"
import { type Refusal, refusal, refuseWith, statusOf } from "./refusal.ts"

/** A light request holds a few hundred bytes while it waits. */
const MAX_LIGHT = 16_384
const HEADER_CHARACTERS = 1000
const POLL_MS = 5

export interface ResponderOptions {
  /** Starts a sentence, as in "This node". */
  readonly who: string
  /** Of the responders in one queue group, one gets each request. Without a group, all do. */
  readonly queue?: string | undefined
  /** Heavy requests that it holds at once. More are refused as `overloaded`. */
  readonly maxPending: number
  /** The option that sets that, if any does. */
  readonly maxPendingOption?: string | undefined
  /** For every reply. */
  readonly headers?: Readonly<Record<string, string>> | undefined
}

export interface Endpoint {
  readonly subjects: ReadonlyArray<string>
  /** The name and attributes of a heavy request's span. Without them, `handle` runs in the sender's span. */
  readonly span?: { readonly name: string; readonly attributes?: Readonly<Record<string, string>> }
  /** Light requests have places of their own, so that heavy ones never crowd them out, and have no span. */
  readonly isLight?: (message: Msg) => boolean
  readonly handle: (message: Msg) => Effect.Effect<Body, Refusal>
  readonly onReply?: (refusal: Refusal | undefined, ms: number) => void
}

/** Subscriptions with a bounded mailbox. Each request gets exactly one reply, and a defect is also logged. */
export class Responder {
  /** When a request last came or was answered. */
  lastActiveAt = 0
  private readonly nats: Nats["Service"]
  private readonly options: ResponderOptions
  private readonly context: Context.Context<never>
  private readonly light = new Set<Fiber.Fiber<Body, Refusal>>()
  private readonly heavy = new Set<Fiber.Fiber<Body, Refusal>>()
  private readonly endpoints: Endpoint[] = []
  private readonly subscriptions: Subscription[] = []
  private readonly intake: Intake | undefined
  private readonly usualHeaders = new Map<Format, MsgHdrs | undefined>()

  /** Closing the scope tells whoever still waits to ask elsewhere. */
  static readonly make = Effect.fnUntraced(function* (
    options: ResponderOptions,
  ): Effect.fn.Return<Responder, never, Nats | Scope.Scope> {
    const responder = new Responder(yield* Nats, options, yield* detachedContext)
    yield* Effect.addFinalizer(() => Effect.sync(() => responder.close()))
    return responder
  })

  private constructor(nats: Nats["Service"], options: ResponderOptions, context: Context.Context<never>) {
    this.nats = nats
    this.options = options
    this.context = context
    this.intake = Context.get(context, CurrentIntake)
    this.intake?.listeners.add(this.followIntake)
  }

  listen(endpoint: Endpoint): void {
    this.endpoints.push(endpoint)
    if (this.intake?.isOpen !== false) this.subscribe(endpoint)
  }

  private readonly followIntake = (): void => {
    if (this.intake?.isOpen) for (const endpoint of this.endpoints) this.subscribe(endpoint)
    else for (const subscription of this.subscriptions.splice(0)) subscription.unsubscribe()
  }

  private subscribe(endpoint: Endpoint): void {
    const { queue } = this.options
    // With a callback the client queues nothing, where its iterator would queue without bound.
    const callback = (error: unknown, message: Msg): void => void (error || this.receive(endpoint, message))
    for (const subject of endpoint.subjects) {
      this.subscriptions.push(this.nats.connection.subscribe(subject, { callback, ...(queue && { queue }) }))
    }
  }

  /** Returns once the server routes requests here. */
  confirm(timeoutMs: number): Effect.Effect<void, Refusal> {
    return Effect.flatMap(flush(this.nats, timeoutMs), () => {
      const denied = this.subscriptions.find((subscription) => subscription.isClosed())?.getSubject()
      if (denied === undefined) return Effect.void
      return refuseWith("forbidden", `The NATS server does not let this user subscribe to ${denied}.`)
    })
  }

  /** Leaves the queue group, and answers what has come until `deadline`, by `performance.now()`. */
  drain(deadline: number): Effect.Effect<void> {
    return Effect.suspend(() => {
      let listening = true
      // A pause still counts, but nothing resumes.
      this.endpoints.length = 0
      void Promise.allSettled(this.subscriptions.map((subscription) => subscription.drain())).then(() => {
        listening = false
      })
      const empty = pollUntil(() => !listening && this.light.size + this.heavy.size === 0, deadline)
      return Effect.map(empty, () => this.close())
    })
  }

  private close(): void {
    this.intake?.listeners.delete(this.followIntake)
    for (const subscription of this.subscriptions.splice(0)) subscription.unsubscribe()
    for (const fiber of [...this.light, ...this.heavy]) fiber.interruptUnsafe()
  }

  private receive(endpoint: Endpoint, message: Msg): void {
    const { who, maxPending, maxPendingOption } = this.options
    const start = performance.now()
    this.lastActiveAt = start
    const reply = (outcome: Body | Refusal): void => {
      const refused = this.send(message, outcome)
      this.lastActiveAt = performance.now()
      const ms = this.lastActiveAt - start
      // The client writes in a microtask too, so the sender does not wait for this.
      if (endpoint.onReply) void Promise.resolve().then(() => endpoint.onReply?.(refused, ms))
    }
    const isLight = endpoint.isLight?.(message) ?? false
    const places = isLight ? this.light : this.heavy
    if (places.size >= (isLight ? MAX_LIGHT : maxPending)) {
      const option = maxPendingOption ? ` (${maxPendingOption})` : ""
      const limit = isLight ? `${MAX_LIGHT} small requests` : `${maxPending} heavy requests${option}`
      reply(refusal("overloaded", `${who} already holds its limit of ${limit}. Try again shortly.`))
      return
    }
    const work = Effect.suspend(() =>
      isLight || !isTraced(this.context) ? endpoint.handle(message) : traced(endpoint, message),
    )
    // A fiber starts at once, so a lookup in this process is answered before this returns.
    const fiber = Effect.runForkWith(this.context)(work)
    if (fiber.pollUnsafe() === undefined) places.add(fiber)
    fiber.addObserver((exit) => {
      places.delete(fiber)
      reply(Exit.isSuccess(exit) ? exit.value : this.refusalIn(exit.cause, message))
    })
  }

  private refusalIn(cause: Cause.Cause<Refusal>, { subject }: Msg): Refusal {
    if (Cause.hasInterruptsOnly(cause))
      return refusal("unavailable", `${this.options.who} is shutting down. Ask again.`)
    if (!Cause.hasDies(cause)) return Cause.squash(cause) as Refusal
    Effect.runForkWith(this.context)(Effect.annotateLogs(Effect.logError("A request hit a defect", cause), { subject }))
    return refusal("internal", `Unexpected failure: ${Cause.squash(cause)}`)
  }

  private send(message: Msg, outcome: Body | Refusal): Refusal | undefined {
    const room = roomBytes(this.nats)
    if (outcome instanceof Error) {
      // Escapes can make a text six times as long, and it is sent twice.
      const text = outcome.message.slice(0, room / 12)
      const error = { code: outcome.code, message: text, ...(outcome.id !== undefined && { id: outcome.id }) }
      const body = wantsMessagePack(message) ? msgpackBody({ error }) : jsonBody({ error })
      const headers = {
        "Nats-Service-Error-Code": String(statusOf(outcome)),
        "Nats-Service-Error": terminalText(text.slice(0, HEADER_CHARACTERS)),
      }
      this.respond(message, { ...body, headers })
      return outcome
    }
    if (outcome.bytes.length > room) {
      const problem = `The reply has ${outcome.bytes.length} bytes, and the NATS server's max_payload leaves room for ${room}.`
      return this.send(message, refusal("too_large", `${problem} Ask for less at a time, or raise max_payload.`))
    }
    this.respond(message, outcome)
    return undefined
  }

  private respond(message: Msg, body: Body): void {
    const headers = this.headersOf(body)
    // Once the connection has closed, this throws, which from here would end the process.
    orUndefined(() => message.respond(body.bytes, headers && { headers }))
  }

  private headersOf({ format, headers }: Body): MsgHdrs | undefined {
    const { nats, options, usualHeaders } = this
    if (headers) return headersFor(nats, format, { ...options.headers, ...headers })
    if (!usualHeaders.has(format)) usualHeaders.set(format, encodedOnce(headersFor(nats, format, options.headers)))
    return usualHeaders.get(format)
  }
}

/** The client asks headers for their bytes each time that it sends them. */
function encodedOnce(headers: (MsgHdrs & { encode?: () => Uint8Array }) | undefined): MsgHdrs | undefined {
  const bytes = headers?.encode?.()
  return headers && Object.assign(headers, { encode: () => bytes })
}

/** A round trip to the server, after which it has taken in all that was sent before. A reconnection fails one. */
export const flush = (nats: Nats["Service"], timeoutMs: number): Effect.Effect<void, Refusal> =>
  Effect.tryPromise(() => nats.connection.flush()).pipe(
    Effect.catch((error) => Effect.delay(Effect.fail(error), 100)),
    Effect.retry({ while: () => !nats.connection.isClosed() }),
    Effect.interruptible,
    Effect.timeout(timeoutMs),
    Effect.catch(() => refuseWith("unavailable", `The NATS server at ${nats.address} does not answer.`)),
  )

/** Waits for a condition, or for a deadline by `performance.now()`. */
export const pollUntil = (holds: () => boolean, deadline: number): Effect.Effect<void> =>
  Effect.promise(async () => {
    while (!holds() && performance.now() < deadline) await new Promise((resolve) => setTimeout(resolve, POLL_MS))
  })

function traced({ handle, span }: Endpoint, message: Msg): Effect.Effect<Body, Refusal> {
  const parent = parseTraceparent(orUndefined(() => headerOf(message, "traceparent")))
  const work = handle(message)
  if (span === undefined) return parent ? Effect.withParentSpan(work, parent) : work
  return Effect.withSpan(work, span.name, { ...span, parent, kind: "server", captureStackTrace: false })
}

const wantsMessagePack = (message: Msg): boolean => orUndefined(() => bodyOf(message).format) === "msgpack"

function orUndefined<A>(work: () => A): A | undefined {
  try {
    return work()
  } catch {
    return undefined
  }
}
