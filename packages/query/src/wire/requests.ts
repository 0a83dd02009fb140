import { type Body, isPacked, parseBody } from "@hublabel/actors"
import {
  boundsOf,
  distinct,
  type Graph,
  type NearestQuery,
  numbered,
  terminalText,
  type VertexId,
  vertexResolver,
} from "@hublabel/core"
import * as Predicate from "effect/Predicate"
import * as Result from "effect/Result"
import * as Schema from "effect/Schema"
import { badRequest, queryError } from "../query-error.ts"
import { splitSides, unpackNumbers } from "./packed.ts"
import type { RequestLimits } from "./served-info.ts"
import type { Operation } from "./subjects.ts"

/** A request as it came. */
export interface RawRequest extends Body {
  readonly operation: Operation
  readonly limits: RequestLimits
}

/** A request, checked and in vertex numbers. `stored` asks for distances as whole multiples of the resolution. */
export type Question = {
  readonly stored?: boolean | null | undefined
  /** The request's keys that mean nothing. */
  readonly ignored?: readonly string[] | undefined
} & (
  | { readonly operation: "distance" | "distances"; readonly pairs: Int32Array }
  | { readonly operation: "path"; readonly from: number; readonly to: number; readonly offset: number | undefined }
  | { readonly operation: "matrix"; readonly sources: Int32Array; readonly targets: Int32Array }
  | {
      readonly operation: "nearest"
      readonly query: NearestQuery
      /** The targets, or the key of a prepared set. */
      readonly targets: Int32Array | string
      readonly prepare: boolean
    }
  | { readonly operation: "ids"; readonly offset: number }
  | { readonly operation: "info" }
)

const Id = Schema.Union([Schema.String, Schema.Int])
const IdList = Schema.Array(Id)
/** Many languages send null for what is left out. */
const maybe = <A>(schema: Schema.Codec<A>): Schema.optionalKey<Schema.NullOr<Schema.Codec<A>>> =>
  Schema.optionalKey(Schema.NullOr(schema))
const stored = maybe(Schema.Boolean)
const offset = maybe(Schema.Int.check(Schema.isGreaterThanOrEqualTo(0)))

/** More than a header has room to name. */
const MAX_IGNORED = 64

function parser<A extends object>(
  example: string,
  schema: Schema.Codec<A> & { readonly fields: object },
  isUsual?: (value: object) => boolean,
): (body: Body) => A & Pick<Question, "ignored"> {
  const decode = Schema.decodeUnknownResult(schema)
  const known = new Set(Object.keys(schema.fields))
  return (body) => {
    if (isPacked(body.format)) throw badRequest("Only distances and matrix take the packed form.")
    const value = parseBody(body)
    if (Predicate.isObject(value) && isUsual?.(value)) return value as A
    const result = decode(value)
    if (Result.isSuccess(result)) {
      const ignored = typeof value === "object" ? unknownKeys(value, known) : undefined
      return ignored === undefined ? result.success : { ...result.success, ignored }
    }
    const problem = terminalText(result.failure.message.slice(0, 200).replace(/\s+/g, " "))
    throw badRequest(`${problem}. A request is like ${example}.`)
  }
}

function unknownKeys(value: object | null, known: ReadonlySet<string>): string[] | undefined {
  let unknown: string[] | undefined
  for (const key in value) {
    if (known.has(key)) continue
    unknown ??= []
    if (unknown.push(key) === MAX_IGNORED) break
  }
  return unknown
}

const isId = (value: unknown): boolean => typeof value === "string" || Number.isSafeInteger(value)

/** Most requests are two ids and no more. For them the schema would cost more than the lookup. */
const isBarePair = (value: { from?: unknown; to?: unknown }): boolean =>
  isId(value.from) && isId(value.to) && Object.keys(value).length === 2

const parse = {
  distance: parser('{"from":"1","to":"2"}', Schema.Struct({ from: Id, to: Id, stored }), isBarePair),
  path: parser('{"from":"1","to":"2"}', Schema.Struct({ from: Id, to: Id, offset, stored })),
  distances: parser('{"pairs":[["1","2"]]}', Schema.Struct({ pairs: Schema.Array(Schema.Tuple([Id, Id])), stored })),
  matrix: parser('{"from":["1"],"to":["2","3"]}', Schema.Struct({ from: IdList, to: IdList, stored })),
  nearest: parser(
    '{"from":"1","among":["2","3"],"k":1}',
    Schema.Struct({
      from: Id,
      among: maybe(IdList),
      targets: maybe(Schema.String),
      prepare: maybe(Schema.Boolean),
      k: maybe(Schema.Int),
      within: maybe(Schema.Union([Schema.Finite, Schema.String])),
      stored,
    }),
  ),
  ids: parser('{"offset":0}', Schema.Struct({ offset })),
  info: parser("{}", Schema.Struct({})),
}

function limit(count: number, what: string, most: number, option: string): void {
  if (count <= most) return
  const remedy = `Split it, or raise the service's ${option}.`
  throw queryError("too_large", `The request has ${count} ${what}, and the limit is ${most}. ${remedy}`)
}

/** The function throws `Refusal`, `QueryError` or `UnknownVertexError`. */
export function questionReader({ ids, decimals }: Graph): (request: RawRequest) => Question {
  const resolve = vertexResolver(ids)

  function distances({ maxPairs }: RequestLimits, pairs: ArrayLike<VertexId>): Question {
    if (pairs.length % 2 !== 0) throw badRequest(`Pairs need an even number of ids, not ${pairs.length}.`)
    limit(pairs.length / 2, "pairs", maxPairs, "maxPairs (--max-pairs)")
    const inPlace = pairs instanceof Uint32Array ? new Int32Array(pairs.buffer) : undefined
    return { operation: "distances", pairs: numbered(pairs, resolve, inPlace) }
  }

  function matrix({ maxCells }: RequestLimits, from: ArrayLike<VertexId>, to: ArrayLike<VertexId>): Question {
    limit(from.length * to.length, "cells", maxCells, "maxCells (--max-cells)")
    return { operation: "matrix", sources: numbered(from, resolve), targets: numbered(to, resolve) }
  }

  function nearest(request: RawRequest): Question {
    const { from, among, targets: key, prepare, k, within, stored, ignored } = parse.nearest(request)
    if ((among == null) === (key == null)) {
      throw badRequest('Give either "among", a list of ids, or "targets", the key of a prepared list.')
    }
    limit(among?.length ?? 0, "targets", request.limits.maxTargets, "maxTargets (--max-targets)")
    const query = {
      ...boundsOf({ k: k ?? undefined, within: within ?? undefined }, decimals, badRequest),
      from: resolve(from),
    }
    const targets = key ?? distinct(numbered(among ?? [], resolve))
    return { operation: "nearest", query, targets, prepare: prepare === true, stored, ignored }
  }

  return (request) => {
    const { operation, limits } = request
    switch (operation) {
      case "distance": {
        const { from, to, stored, ignored } = parse.distance(request)
        return { operation, pairs: Int32Array.of(resolve(from), resolve(to)), stored, ignored }
      }
      case "distances": {
        if (isPacked(request.format)) return distances(limits, unpackNumbers(request))
        const { pairs, stored, ignored } = parse.distances(request)
        return { ...distances(limits, pairs.flat()), stored, ignored }
      }
      case "matrix": {
        if (isPacked(request.format)) return matrix(limits, ...splitSides(unpackNumbers(request)))
        const { from, to, stored, ignored } = parse.matrix(request)
        return { ...matrix(limits, from, to), stored, ignored }
      }
      case "path": {
        const { from, to, offset, stored, ignored } = parse.path(request)
        return { operation, from: resolve(from), to: resolve(to), offset: offset ?? undefined, stored, ignored }
      }
      case "nearest":
        return nearest(request)
      case "ids": {
        const { offset, ignored } = parse.ids(request)
        return { operation, offset: offset ?? 0, ignored }
      }
      case "info":
        return { operation, ignored: parse.info(request).ignored }
    }
  }
}
