import { access, constants, mkdir, realpath, stat } from "node:fs/promises"
import { dirname, join } from "node:path"
import { IndexError, type ShardInfo } from "@hublabel/core"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { draftFile, removeAbandonedDrafts, type Sink } from "./atomic-file.ts"
import { writing } from "./file-error.ts"
import { publishManifest, shardFileName } from "./manifest.ts"

export interface IndexSink extends Sink {
  readonly finish: (shard: ShardInfo | undefined) => Effect.Effect<void, IndexError>
}

/** Where one node's build goes. */
export interface Output {
  readonly sharded: boolean
  /** Fails now if writing would fail after the labeling. */
  readonly check: Effect.Effect<void, IndexError>
  readonly checkpointDirectory: (node: number) => string
  readonly open: (node: number) => Effect.Effect<IndexSink, IndexError, Scope.Scope>
  /** Runs once every node has finished its sink. */
  readonly publish: Effect.Effect<void, IndexError>
}

/** One index file. It must not be one of `inputs`. */
export function fileOutput(path: string, inputs: ReadonlyArray<string> = []): Output {
  // A link keeps pointing at the index.
  const target = (): Promise<string> => realpath(path).catch(() => path)
  return {
    sharded: false,
    check: writing(path, async () => {
      const [existing, ...read] = await Promise.all([path, ...inputs].map((file) => stat(file).catch(() => undefined)))
      if (existing?.isFile() === false || path.endsWith("/")) {
        throw new IndexError(path, "unwritable", "is not a regular file. Give -o the name of the index file.")
      }
      if (existing !== undefined && read.some((input) => input?.ino === existing.ino && input.dev === existing.dev)) {
        throw new IndexError(path, "unwritable", "is also an input, and would be lost. Give -o another name.")
      }
      await checkDirectory(dirname(await target()))
    }),
    checkpointDirectory: () => `${path}.checkpoint`,
    open: Effect.fnUntraced(function* () {
      const file = yield* Effect.promise(target)
      const draft = yield* draftFile(file)
      return { write: draft.write, finish: () => draft.commit(file) }
    }),
    publish: Effect.void,
  }
}

/** One node's shard and a manifest, in a directory that other nodes may or may not share. */
export function shardOutput(directory: string): Output {
  let finished: ShardInfo | undefined
  return {
    sharded: true,
    check: writing(directory, async () => {
      await mkdir(directory, { recursive: true })
      await checkDirectory(directory)
    }),
    checkpointDirectory: (node) => join(directory, `checkpoint-${node}`),
    open: Effect.fnUntraced(function* (node) {
      const draft = yield* draftFile(join(directory, `shard-${node}`))
      const finish = (shard: ShardInfo | undefined): Effect.Effect<void, IndexError> => {
        finished = shard
        return draft.commit(join(directory, shardFileName(shard as ShardInfo)))
      }
      return { write: draft.write, finish }
    }),
    publish: Effect.suspend(() => publishManifest(directory, finished as ShardInfo)),
  }
}

async function checkDirectory(directory: string): Promise<void> {
  await access(directory, constants.W_OK)
  await removeAbandonedDrafts(directory)
}
