import { randomBytes } from "node:crypto"
import { checkGraphName } from "@hublabel/query"
import * as Effect from "effect/Effect"
import * as Schema from "effect/Schema"
import { type Outcome, refuse } from "../daemon-error.ts"

/** Of a job or a daemon. Daemons make them, and they are all that ever enters a path in the store. */
export const Id = Schema.String.check(Schema.isPattern(/^[0-9a-z]{16}$/, { expected: "16 small letters and digits" }))

export const isId: (text: string) => boolean = Schema.is(Id)

/** Later ids sort after earlier ones. */
export const newId = (): string =>
  Date.now().toString(36).padStart(9, "0") + (randomBytes(5).readUIntBE(0, 5) % 36 ** 7).toString(36).padStart(7, "0")

/** A name that passes can be a token of a subject and a key of a bucket. */
export const checkName = (name: string): Outcome<void> =>
  Effect.catch(checkGraphName(name), ({ message }) => refuse("bad_request", message))
