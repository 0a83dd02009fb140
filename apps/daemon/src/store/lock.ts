import { mkdir } from "node:fs/promises"
import { join } from "node:path"
import { holdLock } from "@hublabel/actors"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { DaemonError, type Outcome } from "../daemon-error.ts"
import { onDisk, storageError } from "./on-disk.ts"

export const LOCK_DIRECTORY = "lock"

/** Holds a store for the life of the scope. */
export function lockStore(store: string): Outcome<void, Scope.Scope> {
  const directory = join(store, LOCK_DIRECTORY)
  return Effect.andThen(
    onDisk(store, () => mkdir(directory, { recursive: true })),
    holdLock({
      directory,
      prefix: "",
      patienceMs: 400,
      held: ({ pid, elsewhere }) =>
        new DaemonError({
          reason: "conflict",
          message: `Another daemon (pid ${pid}${elsewhere ? " on another machine" : ""}) uses the store ${store}. Give each daemon its own --store.`,
        }),
      failed: (thrown) => storageError(store, thrown),
    }),
  )
}
