import { setFlagsFromString } from "node:v8"
import { runInNewContext } from "node:vm"

type Collector = (options?: { readonly type: "minor" }) => void

let collector: Collector | undefined

/** Runs the garbage collector once. */
export function collect(...options: Parameters<Collector>): void {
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
