import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import type { ExchangeError } from "./exchange-error.ts"

/** Bytes of collectives, as encoded. A value gathered by all counts once as sent: the server fans it out. */
export interface Traffic {
  readonly sentBytes: number
  readonly receivedBytes: number
  readonly collectives: number
}

/**
 * One attempt of a job, with all its nodes present. All nodes call the same collectives in the same sequence, one at
 * a time. Values are plain data. Their typed arrays stay binary, and may be written to again once the call returns.
 */
export interface Peers {
  readonly node: number
  readonly nodes: number
  /** Gives `value` to every node. The result is indexed by node, and this node's entry is `value` itself. */
  allGather<A>(value: A): Effect.Effect<ReadonlyArray<A>, ExchangeError>
  /** Gives `values[i]` to node `i` only. The result is indexed by sender. */
  allToAll<A>(values: ReadonlyArray<A>): Effect.Effect<ReadonlyArray<A>, ExchangeError>
  /** What this attempt has exchanged so far. */
  readonly traffic: () => Traffic
}

/** Values by name ("graph", "order", "version") that all nodes of a job must share. */
export type Agreement = Readonly<Record<string, string>>

/** The peers of a job of one node. */
export const alone: Peers = {
  node: 0,
  nodes: 1,
  allGather: (value) => Effect.succeed([value]),
  allToAll: (values) => Effect.succeed(values),
  traffic: () => ({ sentBytes: 0, receivedBytes: 0, collectives: 0 }),
}

/** A node's links to the other nodes of its job. */
export class Exchange extends Context.Service<
  Exchange,
  {
    readonly node: number
    readonly nodes: number
    /**
     * Meets the other nodes, then runs `body`. Nodes whose agreements differ all refuse, and name the difference.
     * When a node is killed and started again in time, `body` is interrupted and runs again from its start on all.
     * `joinMs` shortens the wait for the others.
     */
    session<A, E, R>(
      agreement: Agreement,
      body: (peers: Peers) => Effect.Effect<A, E, R>,
      joinMs?: number,
    ): Effect.Effect<A, E | ExchangeError, R>
  }
>()("hublabel/actors/Exchange") {
  /** A job of one node. */
  static readonly layerSolo: Layer.Layer<Exchange> = Layer.succeed(Exchange, {
    node: 0,
    nodes: 1,
    session: (_agreement, body) => Effect.suspend(() => body(alone)),
  })
}
