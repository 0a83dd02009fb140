import { randomUUID } from "node:crypto"
import type * as Clock from "effect/Clock"
import * as Context from "effect/Context"
import { collect } from "./collector.ts"

/** What a build asks of its process, besides the clock and the disk. */
export interface Host {
  readonly uniqueId: () => string
  readonly residentBytes: () => number
  readonly usage: () => { readonly cpuSeconds: number; readonly peakMemoryBytes: number }
  /** Gives back the memory of tables that nothing refers to. Shared memory never prompts the collector by itself. */
  readonly collectGarbage: () => void
}

/** This process, unless a simulation provides another. */
export const Host: Context.Reference<Host> = Context.Reference<Host>("hublabel/actors/Host", {
  defaultValue: () => ({
    uniqueId: randomUUID,
    residentBytes: process.memoryUsage.rss,
    usage: () => {
      const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage()
      return { cpuSeconds: (userCPUTime + systemCPUTime) / 1e6, peakMemoryBytes: 1024 * maxRSS }
    },
    collectGarbage: () => {
      // The second collection waits for the first one's sweep.
      collect()
      collect()
    },
  }),
})

/** A reading of the clock that never goes back. */
export const millisOf = (clock: Clock.Clock): number => Number(clock.monotonicTimeNanosUnsafe()) / 1e6
