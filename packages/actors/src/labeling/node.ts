import type { Journal } from "../build/journal.ts"
import type { Peers } from "../exchange/exchange.ts"
import type { Crew } from "./crew.ts"

/** What every stage of a build on one node works with. */
export interface Node {
  readonly crew: Crew
  readonly peers: Peers
  readonly journal: Journal
}
