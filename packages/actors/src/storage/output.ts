import { basename, dirname, join } from "node:path"
import { IndexError, type Metadata, type ShardInfo } from "@hublabel/core"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Sink } from "./atomic-file.ts"
import { Disk } from "./disk.ts"
import { pendingManifestName, publishManifest, readManifest, shardFileName, writeManifest } from "./manifest.ts"
import { openShard } from "./stored-index.ts"

export interface IndexSink extends Sink {
  readonly finish: (shard: ShardInfo | undefined) => Effect.Effect<void, IndexError>
}

/** One node's part of an output, with its checkpoints. Nobody else writes there. */
export interface Destination {
  readonly sharded: boolean
  readonly checkpointDirectory: string
  readonly open: Effect.Effect<IndexSink, IndexError, Scope.Scope>
  /** These two run once every node has finished its sink. */
  readonly noteComplete: Effect.Effect<void, IndexError>
  readonly publish: Effect.Effect<void, IndexError>
  readonly findComplete: (task: string) => Effect.Effect<Complete | undefined>
}

/** This node's shard of a build in which all nodes have written theirs. */
export interface Complete {
  readonly metadata: Metadata
  /** If so, all nodes know that it is complete. */
  readonly isPublished: boolean
  readonly publish: Effect.Effect<void, IndexError>
}

/** Where a build goes. It locks a node's part for the scope, and fails now if writing would fail after the labeling. */
export type Output = (node: number) => Effect.Effect<Destination, IndexError, Scope.Scope>

/** One index file. It must not be one of `inputs`. */
export const fileOutput = (path: string, inputs: ReadonlyArray<string> = []): Output =>
  Effect.fnUntraced(function* () {
    const disk = yield* Disk
    const refuse = (problem: string): Effect.Effect<never, IndexError> =>
      Effect.fail(new IndexError(path, "unwritable", `${problem}.`))
    // A link keeps pointing at the index, and all names of the index share one lock.
    const file = yield* disk.follow(path)
    const existing = yield* disk.status(file)
    if ((existing !== undefined && existing.kind !== "file") || path.endsWith("/")) {
      return yield* refuse("is not a regular file. Give -o the name of the index file")
    }
    for (const input of existing === undefined ? [] : inputs) {
      const status = yield* Effect.orElseSucceed(disk.status(input), () => undefined)
      if (status?.identity === existing?.identity) {
        return yield* refuse("is also an input, and would be lost. Give -o another name")
      }
    }
    yield* disk.lock(dirname(file), basename(file), path)
    // Version 1 checkpoints are beside the link.
    const besideLink = file !== path && (yield* disk.status(`${path}.checkpoint`)) !== undefined
    return {
      sharded: false,
      checkpointDirectory: `${besideLink ? path : file}.checkpoint`,
      open: Effect.map(disk.draft(file), (draft) => ({ write: draft.write, finish: () => draft.commit(file) })),
      noteComplete: Effect.void,
      publish: Effect.void,
      findComplete: () => Effect.undefined,
    }
  })

/** One node's shard and a manifest, in a directory that other nodes may or may not share. */
export const shardOutput = (directory: string): Output =>
  Effect.fnUntraced(function* (node) {
    const disk = yield* Disk
    yield* disk.makeDirectory(directory)
    yield* disk.lock(directory, `shard-${node}`, `${directory} (node ${node}'s part)`)
    let finished: ShardInfo | undefined
    return {
      sharded: true,
      checkpointDirectory: join(directory, `checkpoint-${node}`),
      open: Effect.map(disk.draft(join(directory, `shard-${node}`)), (draft) => ({
        write: draft.write,
        finish: (shard) => {
          finished = shard
          return draft.commit(join(directory, shardFileName(shard as ShardInfo)))
        },
      })),
      noteComplete: Effect.suspend(() => writeManifest(directory, finished as ShardInfo, pendingManifestName(node))),
      publish: Effect.suspend(() => publishManifest(directory, finished as ShardInfo)),
      findComplete: (task) => Effect.orElseSucceed(findComplete(directory, node, task), () => undefined),
    }
  })

const findComplete = Effect.fnUntraced(function* (
  directory: string,
  node: number,
  task: string,
): Effect.fn.Return<Complete | undefined, IndexError, Scope.Scope> {
  const names = yield* (yield* Disk).list(directory)
  const isPending = names.includes(pendingManifestName(node))
  const shards = names.filter((name) => name.startsWith(`shard-${node}-of-`))
  // A second shard is of a later build, which another node may know to be complete.
  if (!isPending && shards.length !== 1) return undefined
  const manifest = yield* readManifest(directory, isPending ? pendingManifestName(node) : undefined)
  const metadata = (yield* openShard(directory, manifest, node))?.metadata
  if (metadata?.shard?.task !== task) return undefined
  return { metadata, isPublished: !isPending, publish: publishManifest(directory, metadata.shard) }
}, Effect.scoped)

/** For a process that launches all nodes. Two such would otherwise each get some of the nodes' locks, and both fail. */
export const lockLaunch = Effect.fnUntraced(function* (
  directory: string,
): Effect.fn.Return<void, IndexError, Scope.Scope> {
  const disk = yield* Disk
  yield* disk.makeDirectory(directory)
  yield* disk.lock(directory, "launcher", directory)
})
