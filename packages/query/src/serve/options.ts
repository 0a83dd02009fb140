import * as Effect from "effect/Effect"
import { type QueryError, refuse } from "../query-error.ts"
import { MODES, type Mode } from "../wire/served-info.ts"
import { checkGraphName, type Operation } from "../wire/subjects.ts"

export const DEFAULT_LIMITS = {
  /** Pairs in one `distances` request. */
  maxPairs: 131_072,
  /** Cells in one `matrix` request. */
  maxCells: 1_048_576,
  /** Targets in one `nearest` request. */
  maxTargets: 131_072,
  /** Heavy requests that a node holds at once. More are refused as `overloaded`. */
  maxPending: 64,
  /** Bytes for prepared target sets, once for clients' and once for other nodes'. */
  targetsMemory: 256 << 20,
}
export type Limits = Readonly<typeof DEFAULT_LIMITS>

/** A client's request that was answered. */
export interface RequestEvent {
  readonly graph: string
  readonly operation: Operation
  /** "ok", or the code of the error reply. */
  readonly outcome: string
  readonly seconds: number
}

export interface ServeOptions {
  /** An index file or a directory of shards. It is read at the start and not again. */
  readonly path: string
  readonly name: string
  /** qlsn by default. */
  readonly mode?: Mode | undefined
  /** 1 by default. */
  readonly nodes?: number | undefined
  /** Threads for heavy requests in this process. All cores by default. */
  readonly threads?: number | undefined
  readonly limits?: { readonly [Name in keyof Limits]?: number | undefined } | undefined
  /** How long closing waits for requests in flight. 10 s by default. */
  readonly drainMs?: number | undefined
  /** Called on the thread that talks to NATS, so it must be quick and must not throw. */
  readonly onRequest?: ((event: RequestEvent) => void) | undefined
}

export interface Settings extends ServeOptions {
  readonly mode: Mode
  readonly nodes: number
  readonly limits: Limits
  readonly drainMs: number
}

const MAX_NODES = 1024

export const settingsOf = Effect.fnUntraced(function* (options: ServeOptions): Effect.fn.Return<Settings, QueryError> {
  const { mode = "qlsn", nodes = 1, drainMs = 10_000 } = options
  yield* checkGraphName(options.name)
  if (!MODES.includes(mode))
    return yield* refuse("bad_request", `mode must be one of ${MODES.join(", ")}, not ${mode}.`)
  if (!(Number.isInteger(nodes) && nodes >= 1 && nodes <= MAX_NODES)) {
    return yield* refuse("bad_request", `nodes must be a whole number from 1 to ${MAX_NODES}, not ${nodes}.`)
  }
  const limits = { ...DEFAULT_LIMITS }
  for (const name of Object.keys(limits) as Array<keyof Limits>) {
    limits[name] = options.limits?.[name] ?? limits[name]
    if (!(Number.isSafeInteger(limits[name]) && limits[name] >= 1)) {
      return yield* refuse("bad_request", `${name} must be a whole number from 1 up, not ${limits[name]}.`)
    }
  }
  return { ...options, mode, nodes, limits, drainMs }
})
