// Messages and their outcomes as plain data, for an actor in another thread, process or machine.
import * as Effect from "effect/Effect"
import type * as Rpc from "effect/rpc/Rpc"
import type * as RpcGroup from "effect/rpc/RpcGroup"
import * as Schema from "effect/Schema"
import { type Address, type Call, callOf } from "./actor.ts"
import { ActorError, type ActorErrorReason } from "./actor-error.ts"

export interface Crash {
  readonly message: string
  readonly reason: ActorErrorReason
  readonly stack: string | undefined
}

export type Outcome = { readonly value: unknown } | { readonly error: unknown } | { readonly crash: Crash }

export const crashOf = ({ message, reason = "crashed", cause }: ActorError): Crash => ({
  message,
  reason,
  stack: cause instanceof Error ? cause.stack : undefined,
})

export function errorOf({ message, reason, stack }: Crash): ActorError {
  return new ActorError({ message, reason, ...(stack && { cause: Object.assign(new Error(message), { stack }) }) })
}

type Part = "payloadSchema" | "successSchema" | "errorSchema"
type Conversion = (tag: string, part: Part, value: unknown) => Effect.Effect<unknown, Schema.SchemaError>

function converter<Rpcs extends Rpc.Any>(
  protocol: RpcGroup.RpcGroup<Rpcs>,
  compile: (schema: Schema.Codec<unknown>) => (value: unknown) => ReturnType<Conversion>,
): Conversion {
  const compiled = new Map<Schema.Top, (value: unknown) => ReturnType<Conversion>>()
  return (tag, part, value) => {
    const schema = (protocol.requests.get(tag) as unknown as Rpc.AnyWithProps)[part]
    const convert = compiled.get(schema) ?? compile(schema as Schema.Codec<unknown>)
    compiled.set(schema, convert)
    return convert(value)
  }
}

/** The sender's side: encodes a message, has it delivered, and decodes the outcome. */
export function sendingBy<Rpcs extends Rpc.Any>(
  protocol: RpcGroup.RpcGroup<Rpcs>,
  deliver: (tag: string, payload: unknown) => Effect.Effect<Outcome, ActorError>,
): Call {
  const encode = converter(protocol, Schema.encodeUnknownEffect)
  const decode = converter(protocol, Schema.decodeUnknownEffect)
  const read = (tag: string, part: Part, value: unknown): Effect.Effect<unknown, ActorError> =>
    Effect.mapErrorEager(
      decode(tag, part, value),
      (cause) => new ActorError({ reason: "crashed", message: `The reply to ${tag} is malformed.`, cause }),
    )
  return (tag, payload) =>
    Effect.orDie(encode(tag, "payloadSchema", payload)).pipe(
      Effect.flatMap((encoded) => deliver(tag, encoded)),
      Effect.flatMap((outcome) => {
        if ("crash" in outcome) return Effect.fail(errorOf(outcome.crash))
        if ("error" in outcome) return Effect.flatMap(read(tag, "errorSchema", outcome.error), Effect.fail)
        return read(tag, "successSchema", outcome.value)
      }),
    )
}

/** The actor's side. It fails only for a message that does not fit the protocol. */
export function receivingFor<Rpcs extends Rpc.Any>(
  protocol: RpcGroup.RpcGroup<Rpcs>,
  address: Address<Rpcs>,
): (tag: string, payload: unknown) => Effect.Effect<Outcome, Schema.SchemaError> {
  const encode = converter(protocol, Schema.encodeUnknownEffect)
  const decode = converter(protocol, Schema.decodeUnknownEffect)
  const call = callOf(address)
  return (tag, encoded) =>
    Effect.flatMapEager(decode(tag, "payloadSchema", encoded), (payload) =>
      Effect.orDie(
        Effect.matchEffect(call(tag, payload), {
          onSuccess: (value) => Effect.mapEager(encode(tag, "successSchema", value), (value): Outcome => ({ value })),
          onFailure: (error) =>
            error instanceof ActorError
              ? Effect.succeed<Outcome>({ crash: crashOf(error) })
              : Effect.map(encode(tag, "errorSchema", error), (error): Outcome => ({ error })),
        }),
      ),
    )
}
