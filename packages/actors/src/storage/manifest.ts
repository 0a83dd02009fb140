import { join } from "node:path"
import { damagedIndex, IndexError, newerIndex, type ShardInfo } from "@hublabel/core"
import * as Effect from "effect/Effect"
import * as Schema from "effect/Schema"
import type * as Scope from "effect/Scope"
import { catchThrown } from "../runtime/catch-thrown.ts"
import { Disk, writeAtomically } from "./disk.ts"

const MANIFEST_FILE = "manifest.json"
const MANIFEST_FORMAT = "hublabel-shards"
const MANIFEST_VERSION = 2
const SHARD_FILE = /^shard-\d+-of-\d+-([0-9a-f]{16})\.hl$/

const Versioned = Schema.Struct({ format: Schema.Literal(MANIFEST_FORMAT), version: Schema.Int })
const Manifest = Schema.Struct({
  nodes: Schema.Int.check(Schema.isBetween({ minimum: 1, maximum: 1 << 16 })),
  build: Schema.String.check(Schema.isPattern(/^[0-9a-f]{16}$/)),
})

/** Names the build that a shard directory holds. Every node writes the same one. */
export type Manifest = typeof Manifest.Type

/** The build is in the name, so that new shards never replace those that the manifest still names. */
export const shardFileName = ({ node, nodes, build }: ShardInfo): string => `shard-${node}-of-${nodes}-${build}.hl`

/** The manifest that a node is about to publish. */
export const pendingManifestName = (node: number): string => `.manifest-${node}.json`

export function writeManifest(
  directory: string,
  { nodes, build }: Manifest,
  name = MANIFEST_FILE,
): Effect.Effect<void, IndexError> {
  const shards = Array.from({ length: nodes }, (_, node) => shardFileName({ node, nodes, build }))
  const manifest = { format: MANIFEST_FORMAT, version: MANIFEST_VERSION, nodes, build, shards }
  return writeAtomically(join(directory, name), `${JSON.stringify(manifest, null, 2)}\n`)
}

/** Switches a directory over to a build, and removes the shards of earlier ones. */
export const publishManifest = Effect.fnUntraced(function* (
  directory: string,
  { node, nodes, build }: ShardInfo,
): Effect.fn.Return<void, IndexError> {
  yield* writeManifest(directory, { nodes, build })
  const disk = yield* Disk
  for (const name of yield* disk.list(directory)) {
    if ((SHARD_FILE.exec(name)?.[1] ?? build) !== build || name === pendingManifestName(node))
      yield* disk.remove(join(directory, name))
  }
})

export const readManifest = Effect.fnUntraced(function* (
  directory: string,
  name: string = MANIFEST_FILE,
): Effect.fn.Return<Manifest, IndexError, Scope.Scope> {
  const disk = yield* Disk
  const file = join(directory, name)
  if ((yield* disk.status(file)) === undefined && (yield* disk.status(directory))?.kind === "directory") {
    const problem = `is a directory with no ${MANIFEST_FILE}. Name an index file, or the output of a finished cluster build.`
    return yield* Effect.fail(new IndexError(directory, "foreign", problem))
  }
  const source = yield* disk.open(file)
  const bytes = Buffer.alloc(source.size)
  yield* catchThrown(IndexError, () => source.read(bytes, 0))
  const decode = <A>(schema: Schema.Codec<A>): Effect.Effect<A, IndexError> =>
    Effect.mapError(Schema.decodeEffect(Schema.fromJsonString(schema))(bytes.toString()), () =>
      damagedIndex(file, "it is not a hublabel manifest"),
    )
  const { version } = yield* decode(Versioned)
  if (version > MANIFEST_VERSION) return yield* Effect.fail(newerIndex(file, version, MANIFEST_VERSION))
  return yield* decode(Manifest)
}, Effect.scoped)
