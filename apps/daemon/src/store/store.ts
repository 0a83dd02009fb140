import { existsSync } from "node:fs"
import { mkdir, open, readdir, readFile, rename, rm } from "node:fs/promises"
import { join, resolve } from "node:path"
import { removeAbandonedDrafts, writeAtomically } from "@hublabel/actors"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Schema from "effect/Schema"
import type * as Scope from "effect/Scope"
import { type DaemonError, type Outcome, refuse } from "../daemon-error.ts"
import { Id, isId, newId } from "../protocol/ids.ts"
import { decodeVersioned, encodeVersioned } from "../versioned.ts"
import { LOCK_DIRECTORY, lockStore } from "./lock.ts"
import { onDisk, storageError } from "./on-disk.ts"

const IDENTITY_FILE = "store.json"
const Identity = Schema.Struct({ daemon: Id })

/** A directory with one directory for each job. */
export interface Shelf {
  readonly path: (job: string) => string
  readonly has: (job: string) => boolean
  readonly list: Outcome<string[]>
  readonly remove: (job: string) => Outcome<void>
}

/** One daemon's directory, locked. docs/daemon.md has its layout. */
export class Store extends Context.Service<
  Store,
  {
    readonly root: string
    /** Stays with the directory, so a daemon is the same one after a restart. */
    readonly daemon: string
    /** The inputs, checkpoints and output of the jobs in progress. */
    readonly work: Shelf
    /** Finished indexes. */
    readonly versions: Shelf
    /** Moves a job's finished output to `versions`, whole and durably. */
    readonly commit: (job: string, output: string) => Outcome<void>
    readonly read: <A>(file: string, schema: Schema.Codec<A>) => Outcome<A | undefined>
    readonly write: (file: string, value: object) => Outcome<void>
  }
>()("hublabel/daemon/Store") {
  static layer(directory: string): Layer.Layer<Store, DaemonError> {
    return Layer.effect(Store, openStore(directory))
  }
}

const openStore = Effect.fnUntraced(function* (
  directory: string,
): Effect.fn.Return<Store["Service"], DaemonError, Scope.Scope> {
  const root = resolve(directory)
  const read: Store["Service"]["read"] = (file, schema) => {
    const path = join(root, file)
    if (!existsSync(path)) return Effect.undefined
    const text = onDisk(path, () => readFile(path, "utf8"), "unreadable")
    return Effect.flatMap(text, (json) => decodeVersioned(schema, path, json))
  }
  const write: Store["Service"]["write"] = (file, value) =>
    Effect.mapError(writeAtomically(join(root, file), `${encodeVersioned(value)}\n`), (error) =>
      storageError(file, error),
    )

  const entries = yield* onDisk(root, () => mkdir(root, { recursive: true, mode: 0o700 }).then(() => readdir(root)))
  // The daemon removes what it does not know in a store, so it must not take somebody's directory for one.
  const foreign = entries.find((name) => !name.startsWith(".") && name !== LOCK_DIRECTORY && name !== "lost+found")
  if (foreign !== undefined && (yield* read(IDENTITY_FILE, Identity)) === undefined) {
    return yield* refuse(
      "conflict",
      `${root} holds other files and is not a hublabel store. Give --store an empty directory.`,
    )
  }
  yield* lockStore(root)
  const known = yield* read(IDENTITY_FILE, Identity)
  const { daemon } = known ?? { daemon: newId() }
  if (known === undefined) yield* write(IDENTITY_FILE, { daemon })
  yield* onDisk(root, () => removeAbandonedDrafts(root))

  const work = yield* openShelf(join(root, "jobs"))
  const versions = yield* openShelf(join(root, "versions"))
  const commit: Store["Service"]["commit"] = (job, output) =>
    onDisk(versions.path(job), async () => {
      await rename(output, versions.path(job))
      const parent = await open(join(root, "versions"), "r")
      await parent.sync().finally(() => parent.close())
    })
  return { root, daemon, work, versions, commit, read, write }
})

function openShelf(directory: string): Outcome<Shelf> {
  const path = (job: string): string => join(directory, job)
  return Effect.as(
    onDisk(directory, () => mkdir(directory, { recursive: true })),
    {
      path,
      has: (job) => existsSync(path(job)),
      list: onDisk(directory, async () => (await readdir(directory)).filter((name) => isId(name)).sort()),
      remove: (job) => onDisk(path(job), () => rm(path(job), { recursive: true, force: true, maxRetries: 3 })),
    },
  )
}
