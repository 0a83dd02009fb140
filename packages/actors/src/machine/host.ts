import { randomUUID } from "node:crypto"
import { setFlagsFromString } from "node:v8"
import { runInNewContext } from "node:vm"
import type * as Clock from "effect/Clock"
import * as Context from "effect/Context"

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

type Collector = (options?: { readonly type: "minor" }) => void

let collector: Collector | undefined

function collect(...options: Parameters<Collector>): void {
  collector ??= (globalThis.gc as Collector | undefined) ?? exposeCollector()
  collector(...options)
}

/** Other runtimes ignore the flag, and collect when they see fit. */
function exposeCollector(): Collector {
  setFlagsFromString("--expose-gc")
  const exposed: Collector | undefined = runInNewContext("globalThis.gc")
  setFlagsFromString("--no-expose-gc")
  return exposed ?? (() => {})
}

const YOUNG_BYTES = 2 << 20
let youngBytes = 0

/**
 * Counts bytes that passed through short-lived buffers, and frees those now and then. V8 would do it by a full
 * collection after every 10 MB or so.
 */
export function noteShortLived(bytes: number): void {
  youngBytes += bytes
  if (youngBytes < YOUNG_BYTES) return
  youngBytes = 0
  collect({ type: "minor" })
}

/** A reading of the clock that never goes back. */
export const millisOf = (clock: Clock.Clock): number => Number(clock.monotonicTimeNanosUnsafe()) / 1e6
