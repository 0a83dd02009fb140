// The parts of the messages between routers and shards.
import type * as Core from "@hublabel/core"
import * as Schema from "effect/Schema"
import * as SchemaGetter from "effect/SchemaGetter"
import { narrowed, widened } from "./packed.ts"

export const Count = Schema.Int.check(Schema.isGreaterThanOrEqualTo(0))

export const Vertices = Schema.instanceOf(Int32Array<ArrayBufferLike>)

const Doubles = Schema.instanceOf(Float64Array<ArrayBufferLike>)
const Numbers = Schema.declare((value) => value instanceof Uint32Array || value instanceof Float64Array)

/** They travel in 32 bits where all fit. */
export const Distances = Numbers.pipe(
  Schema.decodeTo(Doubles, { decode: SchemaGetter.transform(widened), encode: SchemaGetter.transform(narrowed) }),
)

export const NearestQuery: Schema.Codec<Core.NearestQuery> = Schema.Struct({
  from: Count,
  k: Schema.Number.check(Schema.makeFilter((k) => k >= 1 && Math.floor(k) === k)),
  within: Schema.Number.check(Schema.makeFilter((within) => within >= 0)),
})
