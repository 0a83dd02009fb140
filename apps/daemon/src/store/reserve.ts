import { randomBytes } from "node:crypto"
import { existsSync } from "node:fs"
import { rm, statfs, writeFile } from "node:fs/promises"
import { join } from "node:path"
import * as Effect from "effect/Effect"
import { onDisk } from "./on-disk.ts"

/** What the daemon's own records need to go on for a while. */
export const RESERVE_BYTES = 2 << 20

/** A file system that cannot tell is taken to have room. */
export const freeBytes = (root: string): Effect.Effect<number> =>
  onDisk(root, () => statfs(root)).pipe(
    Effect.map(({ bavail, bsize }) => bavail * bsize),
    Effect.orElseSucceed(() => Number.MAX_SAFE_INTEGER),
  )

/**
 * JetStream stops at the first write that finds its disk full, and not even the removal of a graph
 * could then be recorded. So the store keeps a file to give up when the disk is full, and takes it back when it can.
 */
export function tendReserve(root: string): Effect.Effect<void> {
  const path = join(root, "reserve")
  const tend = async (free: number): Promise<void> => {
    if (free < RESERVE_BYTES / 8) await rm(path, { force: true })
    // Random, so that a file system cannot compress it away.
    else if (free > 2 * RESERVE_BYTES && !existsSync(path)) await writeFile(path, randomBytes(RESERVE_BYTES))
  }
  return Effect.flatMap(freeBytes(root), (free) => Effect.ignore(onDisk(path, () => tend(free))))
}
