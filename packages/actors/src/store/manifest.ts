import { readdir, readFile, rm } from "node:fs/promises"
import { join } from "node:path"
import { damagedIndex, IndexError, newerIndex, type ShardInfo } from "@hublabel/core"
import * as Effect from "effect/Effect"
import * as Schema from "effect/Schema"
import { writeAtomically } from "./atomic-file.ts"
import { reading, writing } from "./file-error.ts"

const MANIFEST_FILE = "manifest.json"
const MANIFEST_FORMAT = "hublabel-shards"
const MANIFEST_VERSION = 1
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

/** Switches a directory over to a build, and removes the shards of earlier ones. */
export const publishManifest = Effect.fnUntraced(function* (
  directory: string,
  { nodes, build }: Manifest,
): Effect.fn.Return<void, IndexError> {
  const shards = Array.from({ length: nodes }, (_, node) => shardFileName({ node, nodes, build }))
  const manifest = { format: MANIFEST_FORMAT, version: MANIFEST_VERSION, nodes, build, shards }
  yield* writeAtomically(join(directory, MANIFEST_FILE), `${JSON.stringify(manifest, null, 2)}\n`)
  yield* writing(directory, async () => {
    for (const name of await readdir(directory)) {
      if ((SHARD_FILE.exec(name)?.[1] ?? build) !== build) await rm(join(directory, name), { force: true })
    }
  })
})

export const readManifest = Effect.fnUntraced(function* (directory: string): Effect.fn.Return<Manifest, IndexError> {
  const file = join(directory, MANIFEST_FILE)
  if (!(yield* reading(directory, () => readdir(directory))).includes(MANIFEST_FILE)) {
    const problem = `is a directory with no ${MANIFEST_FILE}. Name an index file, or the output of a finished cluster build.`
    return yield* Effect.fail(new IndexError(directory, "foreign", problem))
  }
  const text = yield* reading(file, () => readFile(file, "utf8"))
  const decode = <A>(schema: Schema.Codec<A>): Effect.Effect<A, IndexError> =>
    Effect.mapError(Schema.decodeEffect(Schema.fromJsonString(schema))(text), () =>
      damagedIndex(file, "it is not a hublabel manifest"),
    )
  const { version } = yield* decode(Versioned)
  if (version > MANIFEST_VERSION) return yield* Effect.fail(newerIndex(file, version, MANIFEST_VERSION))
  return yield* decode(Manifest)
})
