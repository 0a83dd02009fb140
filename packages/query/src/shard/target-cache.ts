import { fingerprint } from "@hublabel/actors"
import * as Effect from "effect/Effect"
import type { Answer, Oracle, Search } from "../oracle.ts"
import { refuse } from "../query-error.ts"

export interface TargetSearch {
  readonly key?: string
  readonly targets: Int32Array
  readonly search: Search
}

type PreparedTargets = Required<TargetSearch>

/** A set's key depends on nothing else, so replicas agree on it without talking. */
export const targetsKey = (build: string, targets: Int32Array): string => fingerprint([build, targets])

/** What a set costs however small it is. */
const ENTRY_BYTES = 2048

/** Prepared target sets within a budget. The least recently used go first, and a client sends them again. */
export class TargetCache {
  private readonly sets = new Map<string, PreparedTargets>()
  private readonly oracle: Oracle
  private readonly build: string
  private readonly budgetBytes: number
  private readonly targetBytes: number
  private bytes = 0

  constructor(oracle: Oracle, build: string, budgetBytes: number, averageLabelSize: number) {
    this.oracle = oracle
    this.build = build
    this.budgetBytes = budgetBytes
    this.targetBytes = Math.ceil(12 * (averageLabelSize + 1))
  }

  /** The search of a list, which is kept if `prepare` says so, or of the list that a key stands for. */
  resolve(targets: Int32Array | string, prepare: boolean): Answer<TargetSearch> {
    if (typeof targets === "string") return this.find(targets)
    if (prepare) return this.prepare(targets)
    return Effect.map(this.oracle.search(targets, false), (search) => ({ targets, search }))
  }

  private find(key: string): Answer<PreparedTargets> {
    return Effect.suspend(() => {
      const set = this.sets.get(key)
      if (set !== undefined) return Effect.succeed(this.keep(set))
      const remedy = 'Send them again as "among", with "prepare":true.'
      return refuse("unknown_targets", `This node does not hold these targets. ${remedy}`)
    })
  }

  private prepare(targets: Int32Array): Answer<PreparedTargets> {
    const key = targetsKey(this.build, targets)
    return Effect.catch(this.find(key), () =>
      Effect.map(this.oracle.search(targets, true), (search) => this.keep({ key, targets, search })),
    )
  }

  private keep(set: PreparedTargets): PreparedTargets {
    if (!this.sets.delete(set.key)) this.bytes += this.bytesOf(set)
    this.sets.set(set.key, set)
    for (const oldest of this.sets.values()) {
      if (this.bytes <= this.budgetBytes) break
      this.sets.delete(oldest.key)
      this.bytes -= this.bytesOf(oldest)
    }
    return set
  }

  private bytesOf({ targets }: PreparedTargets): number {
    return ENTRY_BYTES + targets.length * this.targetBytes
  }
}
