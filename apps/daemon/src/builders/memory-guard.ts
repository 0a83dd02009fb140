import { formatBytes, numberAfter, systemFile } from "@hublabel/actors"
import * as Effect from "effect/Effect"
import type { JobFailure } from "../protocol/job.ts"

const POLL_MS = 50

/** Zero for a process that has ended, and on a system with no /proc. */
function residentBytes(pid: number): number {
  const status = systemFile(`/proc/${pid}/status`)
  // The id of a node that has ended may be somebody else's by now.
  return numberAfter("PPid:", status) === process.pid ? 1024 * numberAfter("VmRSS:", status) || 0 : 0
}

/**
 * Kills a process that grows past the limit, and fails. A build budgets its own label tables, but not the
 * reading of its graph, and it cannot watch itself in mid-computation.
 */
export const guardMemory = Effect.fnUntraced(function* (
  pid: number | undefined,
  limitBytes: number,
): Effect.fn.Return<never, JobFailure> {
  for (;;) {
    yield* Effect.sleep(POLL_MS)
    if (pid === undefined || residentBytes(pid) <= limitBytes) continue
    yield* Effect.ignore(Effect.try(() => process.kill(pid, "SIGKILL")))
    const message = `The build went over its memory limit of ${formatBytes(limitBytes)} a node. Raise --max-memory.`
    return yield* Effect.fail<JobFailure>({ code: "memory", message })
  }
})
