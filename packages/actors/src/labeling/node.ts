import * as Context from "effect/Context"
import type { Peers } from "../cluster/exchange/exchange.ts"
import type { Crew } from "./crew.ts"
import type { Journal } from "./journal.ts"
import type { Shares } from "./shares.ts"

/** What every stage of a build on one node works with. */
export interface Node {
  readonly crew: Crew
  readonly peers: Peers
  readonly shares: Shares
  readonly journal: Journal
}

/** A node sends no message to save less than this many times its cost. Only tests change it. */
export const MessageWeight = Context.Reference<number>("hublabel/actors/MessageWeight", { defaultValue: () => 1 })

export const sum = (counts: ReadonlyArray<number>): number => counts.reduce((total, count) => total + count, 0)
