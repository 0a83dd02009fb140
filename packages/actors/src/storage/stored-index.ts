import { join } from "node:path"
import {
  bytesOf,
  type IndexData,
  IndexError,
  type IndexInfo,
  IndexReader,
  idOf,
  load,
  memorySource,
  requireWhole,
  Verifier,
} from "@hublabel/core"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import { catchThrown, runSteps } from "../runtime/catch-thrown.ts"
import { Disk } from "./disk.ts"
import { fileError } from "./file-error.ts"
import { type Manifest, readManifest, shardFileName } from "./manifest.ts"

const IDS_AT_ONCE = 16_384

/** Opens an index or a shard, and reads its header alone. The reader's methods throw `IndexError`. */
const openIndexFile = Effect.fnUntraced(function* (
  path: string,
): Effect.fn.Return<IndexReader, IndexError, Scope.Scope> {
  const source = yield* (yield* Disk).open(path)
  return yield* catchThrown(IndexError, () => new IndexReader(source))
})

/** Opens one shard of a directory. Undefined when this machine does not have it. */
export const openShard = Effect.fnUntraced(function* (
  directory: string,
  manifest: Manifest,
  node: number,
): Effect.fn.Return<IndexReader | undefined, IndexError, Scope.Scope> {
  const path = join(directory, shardFileName({ ...manifest, node }))
  if ((yield* (yield* Disk).status(path)) === undefined) return undefined
  const reader = yield* openIndexFile(path)
  const { shard } = reader.metadata
  if (shard?.node === node && shard.build === manifest.build) return reader
  return yield* Effect.fail(
    new IndexError(path, "shards", `is not shard ${node} of the build that its manifest names.`),
  )
})

export const isDirectory = Effect.fnUntraced(function* (path: string): Effect.fn.Return<boolean, IndexError> {
  const status = yield* (yield* Disk).status(path)
  return status ? status.kind === "directory" : yield* Effect.fail(fileError(path, "unreadable", { code: "ENOENT" }))
})

/** The parts of a whole labeling: an index file, or every shard of a directory. No label is in two. */
export const openParts = Effect.fnUntraced(function* (
  path: string,
): Effect.fn.Return<ReadonlyArray<IndexReader>, IndexError, Scope.Scope> {
  if (!(yield* isDirectory(path))) {
    const reader = yield* openIndexFile(path)
    yield* catchThrown(IndexError, () => requireWhole(reader))
    return [reader]
  }
  const manifest = yield* readManifest(path)
  const shards: IndexReader[] = []
  for (let node = 0; node < manifest.nodes; node++) {
    const shard = yield* openShard(path, manifest, node)
    if (shard === undefined) {
      const problem = `lacks ${shardFileName({ ...manifest, node })}. Copy it here from the machine that ran node ${node}.`
      return yield* Effect.fail(new IndexError(path, "shards", problem))
    }
    shards.push(shard)
  }
  return shards
})

/** Loads an index file, or joins a shard directory in memory. */
export const loadIndex = (path: string): Effect.Effect<IndexData, IndexError> =>
  Effect.scoped(Effect.flatMap(openParts(path), (parts) => runSteps(IndexError, load(parts))))

/** `loadIndex` for the bytes of an index file, which are not needed afterwards. */
export const loadIndexBytes = Effect.fnUntraced(function* (
  bytes: ArrayBufferLike | ArrayBufferView,
): Effect.fn.Return<IndexData, IndexError> {
  const name = "The index"
  if (typeof bytes?.byteLength !== "number") {
    return yield* Effect.fail(new IndexError(name, "foreign", "must be a Uint8Array or an ArrayBuffer. Read it first."))
  }
  const source = memorySource(ArrayBuffer.isView(bytes) ? bytesOf(bytes) : new Uint8Array(bytes), name)
  const reader = yield* catchThrown(IndexError, () => new IndexReader(source))
  yield* catchThrown(IndexError, () => requireWhole(reader))
  return yield* runSteps(IndexError, load([reader]))
})

/** Checks every checksum, the digest, and `samples` vertices against Dijkstra. Returns the distances compared. */
export const verifyIndex = Effect.fnUntraced(function* (
  path: string,
  samples: number,
): Effect.fn.Return<{ info: IndexInfo; distances: number }, IndexError, Scope.Scope> {
  const parts = yield* openParts(path)
  const distances = yield* runSteps(IndexError, new Verifier(path, parts, samples).check())
  return { info: parts[0].metadata.info, distances }
}, Effect.scoped)

/** An index file, or the first shard that a directory has. Any shard holds the graph, the order and the info. */
export const openAnyPart = Effect.fnUntraced(function* (
  path: string,
): Effect.fn.Return<IndexReader, IndexError, Scope.Scope> {
  if (!(yield* isDirectory(path))) return yield* openIndexFile(path)
  const manifest = yield* readManifest(path)
  for (let node = 0; node < manifest.nodes; node++) {
    const shard = yield* openShard(path, manifest, node)
    if (shard !== undefined) return shard
  }
  return yield* Effect.fail(new IndexError(path, "shards", "has none of the shards that its manifest names."))
})

/** The ids of an index or its shards, most important first. As `order: { ids }` they reproduce its labeling. */
export const storedOrder = (path: string): Stream.Stream<string, IndexError> =>
  Effect.gen(function* () {
    const reader = yield* openAnyPart(path)
    const [ids, order] = yield* catchThrown(IndexError, () => [reader.ids(), reader.order()] as const)
    return Stream.map(Stream.fromIterable(order, { chunkSize: IDS_AT_ONCE }), (vertex) => idOf(ids, vertex))
  }).pipe(Effect.scoped, Stream.unwrap)
