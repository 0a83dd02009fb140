import {
  damagedIndex,
  digesterOf,
  digestOf,
  IndexEncoder,
  IndexError,
  type IndexInfo,
  mergeParts,
  type Parts,
  type ShardInfo,
} from "@hublabel/core"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { catchThrown } from "../runtime/catch-thrown.ts"
import { readManifest } from "./manifest.ts"
import { type Destination, fileOutput, shardOutput } from "./output.ts"
import { isDirectory, openAnyPart, openParts, openShard } from "./stored-index.ts"

/** Streams the union of some parts into one file of the newest format, which appears only if no label has changed. */
const rewrite = Effect.fnUntraced(function* (
  name: string,
  parts: Parts,
  destination: Destination,
  shard?: ShardInfo,
): Effect.fn.Return<IndexInfo, IndexError, Scope.Scope> {
  const { info, graph, order } = yield* catchThrown(IndexError, () => parts[0].base())
  const encoder = new IndexEncoder(graph)
  const sink = yield* destination.open
  const chunks = mergeParts(parts, digesterOf({ graph, order }))
  for (;;) {
    const chunk = yield* catchThrown(IndexError, () => chunks.next())
    if (chunk.done) break
    yield* sink.write(encoder.add(chunk.value))
  }
  const expected = shard ? digestOf(parts[0].metadata.tally, info.decimals) : info.digest
  if (digestOf(encoder.tally, info.decimals) !== expected) {
    const problem =
      parts.length > 1 ? "its shards together do not give their digest" : "its labels do not give its digest"
    return yield* Effect.fail(damagedIndex(name, problem))
  }
  yield* Effect.forEach(encoder.finish(order, info, shard), sink.write, { discard: true })
  yield* sink.finish(shard)
  return info
})

/** Streams the shards of a directory into one index file. */
export const mergeIndex = Effect.fnUntraced(function* (
  directory: string,
  path: string,
): Effect.fn.Return<IndexInfo, IndexError, Scope.Scope> {
  const shards = yield* openParts(directory)
  const inputs = shards.map((shard) => shard.source.name)
  return yield* rewrite(directory, shards, yield* fileOutput(path, inputs)(0))
}, Effect.scoped)

/** Writes an index, or the shards that a directory has, in the newest format. `output` may be `path` itself. */
export const upgradeIndex = Effect.fnUntraced(function* (
  path: string,
  output: string,
): Effect.fn.Return<IndexInfo, IndexError, Scope.Scope> {
  if (!(yield* isDirectory(path))) {
    // The lock comes first, or a build could replace the file between the reading and the writing.
    const destination = yield* fileOutput(output)(0)
    return yield* rewrite(path, yield* openParts(path), destination)
  }
  const { info } = (yield* openAnyPart(path)).metadata
  const manifest = yield* readManifest(path)
  let publish: Destination["publish"] = Effect.void
  for (let node = 0; node < manifest.nodes; node++) {
    const shard = yield* openShard(path, manifest, node)
    if (shard === undefined) continue
    const destination = yield* shardOutput(output)(node)
    yield* Effect.scoped(rewrite(shard.source.name, [shard], destination, shard.metadata.shard))
    publish = destination.publish
  }
  return yield* Effect.as(publish, info)
}, Effect.scoped)
