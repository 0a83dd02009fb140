import { join } from "node:path"
import { IndexError } from "@hublabel/core"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { isDraft } from "./atomic-file.ts"
import {
  type Batch,
  type Checkpoint,
  forEachBatch,
  type Head,
  isPacked,
  openCheckpoint,
  writeCheckpoint,
} from "./checkpoint-file.ts"
import { Disk } from "./disk.ts"

const CHECKPOINT_FILE = /^([0-9a-f]{16})-(\d+)\.checkpoint$/
/** Restoring slides the table once for each group of batches. */
const RESTORE_BYTES = 128 << 20

/** Reads all of a checkpoint, and says whether it takes up exactly where the one before left off. */
export type Follows = (checkpoint: Checkpoint, previous: Head | undefined) => Effect.Effect<boolean, IndexError>

export interface Survey {
  /** The checkpoints from the first up to one that is missing, torn or does not follow. */
  readonly chain: Head[]
  /** All that there are. */
  readonly files: number
}

/** One node's checkpoints under one key. Each holds only what came after the one before. */
export class CheckpointLog {
  readonly directory: string
  readonly key: string

  constructor(directory: string, key: string) {
    this.directory = directory
    this.key = key
  }

  survey(follows: Follows): Effect.Effect<Survey, IndexError> {
    return Effect.gen({ self: this }, function* () {
      const sequences = yield* this.sequences()
      const chain: Head[] = []
      while (sequences.includes(chain.length)) {
        const head = yield* Effect.flatMap(this.open(chain.length), (checkpoint) =>
          Effect.map(follows(checkpoint, chain.at(-1)), (holds) => (holds ? checkpoint.head : undefined)),
        ).pipe(
          Effect.scoped,
          // Checkpoints are not synced to disk, so a power cut may tear one. The work is then done again.
          Effect.catchIf(
            (error) => error.reason === "damaged",
            () => Effect.undefined,
          ),
        )
        if (head === undefined) break
        chain.push(head)
      }
      return { chain, files: sequences.length }
    })
  }

  open(sequence: number): Effect.Effect<Checkpoint, IndexError, Scope.Scope> {
    return openCheckpoint(this.path(sequence))
  }

  /** Hands over the labels of a checkpoint that the survey found, and returns the roots that it ranked. */
  replay<E>(
    sequence: number,
    surveyed: Head,
    restore: (batches: Batch[]) => Effect.Effect<void, E>,
  ): Effect.Effect<Int32Array, E | IndexError> {
    return Effect.gen({ self: this }, function* () {
      const checkpoint = yield* this.open(sequence)
      if (JSON.stringify(checkpoint.head) !== JSON.stringify(surveyed)) {
        const problem = "changed while it was read. Stop the other build that writes there, and run this one again."
        return yield* Effect.fail(new IndexError(this.path(sequence), "locked", problem))
      }
      const group: Batch[] = []
      yield* forEachBatch(checkpoint, (batch) => {
        group.push(batch)
        const full =
          group.reduce((total, each) => total + (isPacked(each) ? each.bytes : each).byteLength, 0) >= RESTORE_BYTES
        return full ? restore(group.splice(0)) : Effect.void
      })
      yield* restore(group)
      return checkpoint.roots
    }).pipe(Effect.scoped)
  }

  keepFirst(count: number): Effect.Effect<void, IndexError> {
    return Effect.gen({ self: this }, function* () {
      const disk = yield* Disk
      for (const sequence of yield* this.sequences()) if (sequence >= count) yield* disk.remove(this.path(sequence))
    })
  }

  write(sequence: number, checkpoint: Checkpoint): Effect.Effect<void, IndexError> {
    return Effect.gen({ self: this }, function* () {
      yield* (yield* Disk).makeDirectory(this.directory)
      yield* writeCheckpoint(this.path(sequence), checkpoint)
    })
  }

  private path(sequence: number): string {
    return join(this.directory, `${this.key}-${sequence}.checkpoint`)
  }

  private sequences(): Effect.Effect<number[], IndexError> {
    return Effect.map(listCheckpoints(this.directory), (files) =>
      files.filter(({ key }) => key === this.key).map(({ sequence }) => sequence),
    )
  }
}

export const listCheckpoints = Effect.fnUntraced(function* (
  directory: string,
): Effect.fn.Return<Array<{ key: string; sequence: number }>, IndexError> {
  return (yield* (yield* Disk).list(directory)).flatMap((name) => {
    const match = CHECKPOINT_FILE.exec(name)
    return match === null ? [] : [{ key: match[1], sequence: Number(match[2]) }]
  })
})

/** Removes every checkpoint of a directory, and the directory if nothing else is in it. */
export const clearCheckpoints = Effect.fnUntraced(function* (directory: string): Effect.fn.Return<void, IndexError> {
  const disk = yield* Disk
  for (const name of yield* disk.list(directory)) {
    if (CHECKPOINT_FILE.test(name) || isDraft(name)) yield* disk.remove(join(directory, name))
  }
  yield* disk.remove(directory)
})
