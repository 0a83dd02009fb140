import { fileError } from "@hublabel/actors"
import * as Effect from "effect/Effect"
import { DaemonError, type Outcome } from "../daemon-error.ts"

type Use = Parameters<typeof fileError>[1]

export const storageError = (path: string, thrown: unknown, use: Use = "unwritable"): DaemonError =>
  new DaemonError({ reason: "storage", message: fileError(path, use, thrown).message })

/** File work on `path`. It is not interruptible, so that nothing is removed under it. */
export const onDisk = <A>(path: string, work: () => Promise<A>, use?: Use): Outcome<A> =>
  Effect.uninterruptible(Effect.tryPromise({ try: work, catch: (thrown) => storageError(path, thrown, use) }))
