// An actor behind NATS subjects, one for each of its messages. Replicas share the messages, and arrays stay binary.
import * as Effect from "effect/Effect"
import * as Predicate from "effect/Predicate"
import type * as Rpc from "effect/rpc/Rpc"
import type * as RpcGroup from "effect/rpc/RpcGroup"
import { decode, encode } from "../nats/codec.ts"
import type { Nats } from "../nats/nats.ts"
import { ask, type Patience, persist } from "../nats/request-reply/ask.ts"
import type { Body } from "../nats/request-reply/body.ts"
import { Refusal } from "../nats/request-reply/refusal.ts"
import type { Responder } from "../nats/request-reply/responder.ts"
import { type Address, addressOf, Life, type Vitals } from "./actor.ts"
import { ActorError } from "./actor-error.ts"
import { type Outcome, receivingFor, sendingBy } from "./wire.ts"

function pack(value: unknown): Body {
  const { totalBytes, segments } = encode(value)
  if (segments.length === 1) return { format: "actor", bytes: segments[0].bytes }
  const bytes = new Uint8Array(totalBytes)
  for (const segment of segments) bytes.set(segment.bytes, segment.offset)
  return { format: "actor", bytes }
}

/** An array stands for itself, since the codec is quickest with one alone. */
const packOutcome = (outcome: Outcome): Body =>
  pack("value" in outcome && ArrayBuffer.isView(outcome.value) ? outcome.value : outcome)

function outcomeIn({ bytes }: Body): Outcome {
  const outcome = decode(bytes)
  if (!Predicate.isObject(outcome)) throw new TypeError("The reply is no outcome.")
  return ArrayBuffer.isView(outcome) ? { value: outcome } : (outcome as Outcome)
}

/** Has `responder` pass the messages on `subject.TAG` to an actor, wherever that runs. */
export function expose<Rpcs extends Rpc.Any>(
  protocol: RpcGroup.RpcGroup<Rpcs>,
  address: Address<Rpcs>,
  responder: Responder,
  subject: string,
  isLight?: (tag: string, bytes: number) => boolean,
): void {
  const receive = receivingFor(protocol, address)
  const malformed = (): Refusal => new Refusal({ code: "bad_request", message: "This is not a message of hublabel's." })
  for (const tag of protocol.requests.keys()) {
    responder.listen({
      subjects: [`${subject}.${tag}`],
      isLight: ({ data }) => isLight?.(tag, data.length) ?? false,
      handle: ({ data }) =>
        Effect.mapBoth(
          Effect.flatMap(
            Effect.try(() => decode(data)),
            (payload) => receive(tag, payload),
          ),
          { onSuccess: packOutcome, onFailure: malformed },
        ),
    })
  }
}

export interface Whereabouts {
  readonly subject: string
  /** Whom the subject stands for, in errors. */
  readonly addressee: string
  /** A message that seems lost after `attemptMs` is sent again, which only an actor with no state to change can bear. */
  readonly patience: Patience
}

/** The address of whoever exposes the protocol on a subject. A sender that gives up does not interrupt the actor. */
export function reach<Rpcs extends Rpc.Any>(
  protocol: RpcGroup.RpcGroup<Rpcs>,
  nats: Nats["Service"],
  { subject, addressee, patience }: Whereabouts,
  vitals: Vitals = new Life(undefined),
): Address<Rpcs> {
  const call = sendingBy(protocol, (tag, payload) => {
    const request = { subject: `${subject}.${tag}`, body: pack(payload), addressee }
    return Effect.mapError(
      persist(patience, (timeoutMs) => ask(nats, request, timeoutMs, outcomeIn)),
      (cause) => new ActorError({ reason: "undelivered", message: cause.message, cause }),
    )
  })
  return addressOf(protocol.requests.keys(), call, vitals)
}
