import { IndexError } from "@hublabel/core"
import * as Effect from "effect/Effect"
import { DaemonError, type Outcome } from "../daemon-error.ts"

const CAUSES: Readonly<Record<string, string>> = {
  ENOSPC: "the disk is full",
  EDQUOT: "the disk quota is used up",
  EACCES: "permission is denied",
  EROFS: "the file system is read-only",
  EEXIST: "a file is in the way",
  ENOTDIR: "a part of its path is not a directory",
}

export function storageError(path: string, thrown: unknown): DaemonError {
  const { code = "", message } = thrown as NodeJS.ErrnoException
  const text = thrown instanceof IndexError ? message : `Cannot use ${path}: ${CAUSES[code] ?? message}.`
  return new DaemonError({ reason: "storage", message: text })
}

/** File work on `path`. It is not interruptible, so that nothing is removed under it. */
export const onDisk = <A>(path: string, work: () => Promise<A>): Outcome<A> =>
  Effect.uninterruptible(Effect.tryPromise({ try: work, catch: (thrown) => storageError(path, thrown) }))
