import * as Effect from "effect/Effect"
import * as Schema from "effect/Schema"
import { type Outcome, refuse } from "./daemon-error.ts"

/** Of the store's files and of the records in JetStream. Every later release must still read each earlier one. */
export const FORMAT = 1

/** Only the record of an update is newer. The first release must refuse it, and can still read all else. */
const formatOf = (value: object): number => ("changes" in value ? 2 : FORMAT)

const Header = Schema.fromJsonString(Schema.Struct({ format: Schema.Int, changes: Schema.optionalKey(Schema.Unknown) }))

export const encodeVersioned = (value: object): string => JSON.stringify({ format: formatOf(value), ...value })

/** `what` names the text in a message. */
export function decodeVersioned<A>(schema: Schema.Codec<A>, what: string, text: string): Outcome<A> {
  const damaged = (): Outcome<never> => refuse("storage", `${what} is damaged, or hublabel did not write it.`)
  return Effect.flatMap(Effect.catch(Schema.decodeEffect(Header)(text), damaged), (header) =>
    header.format > formatOf(header)
      ? refuse(
          "newer_format",
          `${what} has the newer format version ${header.format}, and this hublabel reads up to ${formatOf(header)}. Upgrade hublabel.`,
        )
      : Effect.catch(Schema.decodeEffect(Schema.fromJsonString(schema))(text), damaged),
  )
}
