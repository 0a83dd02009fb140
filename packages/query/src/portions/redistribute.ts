import { existsSync, readdirSync } from "node:fs"
import {
  catchThrown,
  Exchange,
  type ExchangeError,
  type Manifest,
  openShard,
  type Peers,
  readManifest,
  shardFileName,
  VERSION,
} from "@hublabel/actors"
import { type IndexBase, type IndexData, IndexError, type IndexReader, sharedArray } from "@hublabel/core"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { collectPortion } from "./collect-portion.ts"
import { type Plan, portionOf } from "./plan.ts"

/** The shards that a node has on its own disk. */
export interface Holdings {
  readonly manifest: Manifest | undefined
  readonly readers: ReadonlyMap<number, IndexReader>
}

/** A machine that took no part in the build has no directory, or an empty one. */
export const openHoldings = Effect.fnUntraced(function* (
  directory: string,
): Effect.fn.Return<Holdings, IndexError, Scope.Scope> {
  const readers = new Map<number, IndexReader>()
  const empty = yield* Effect.orElseSucceed(
    Effect.try(() => !existsSync(directory) || readdirSync(directory).length === 0),
    () => false,
  )
  if (empty) return { manifest: undefined, readers }
  const manifest = yield* readManifest(directory)
  for (let shard = 0; shard < manifest.nodes; shard++) {
    const reader = yield* openShard(directory, manifest, shard)
    if (reader !== undefined) readers.set(shard, reader)
  }
  return { manifest, readers }
})

/** This node's labels, from shards that lie on any of the nodes' disks. Each shard is read by one node. */
export function redistribute(
  directory: string,
  holdings: Holdings,
  plan: Plan,
): Effect.Effect<IndexData, IndexError | ExchangeError, Exchange> {
  const body = Effect.fnUntraced(function* (peers: Peers) {
    const own = [...holdings.readers.values()]
    const all = yield* peers.allGather({
      manifest: holdings.manifest,
      shards: [...holdings.readers.keys()],
    })
    const readerOf = yield* catchThrown(IndexError, () => assignShards(directory, all))
    const read = yield* catchThrown(IndexError, () => own.at(0)?.base() ?? null)
    const sent = yield* peers.allToAll(
      all.map(({ shards }) => (peers.node === readerOf[0] && shards.length === 0 ? read : null)),
    )
    const base = read ?? inSharedMemory(sent[readerOf[0]] as IndexBase)
    const labels = yield* collectPortion({
      info: base.info,
      readers: [...holdings.readers].flatMap(([shard, reader]) => (readerOf[shard] === peers.node ? [reader] : [])),
      portions: all.map((_, node) => portionOf(plan, node)),
      deliver: (chunks) => peers.allToAll(chunks),
    })
    return { ...base, labels }
  })
  return Exchange.use((exchange) => exchange.session({ version: VERSION, mode: plan.mode }, body))
}

/** For each shard, the node that reads it. Throws `IndexError`. */
function assignShards(
  directory: string,
  all: ReadonlyArray<{ manifest: Manifest | undefined; shards: number[] }>,
): number[] {
  const refusal = (problem: string): IndexError => new IndexError(directory, "shards", problem)
  const first = all.findIndex(({ manifest }) => manifest)
  const manifest = all[first]?.manifest
  if (!manifest)
    throw refusal("is missing or empty on every node. Name an index file, or the output of a cluster build.")
  const other = all.findIndex((node) => node.manifest && node.manifest.build !== manifest.build)
  if (other >= 0)
    throw refusal(`holds different builds on nodes ${first} and ${other}. Give all nodes the shards of one build.`)
  return Array.from({ length: manifest.nodes }, (_, shard) => {
    const holders = all.flatMap(({ shards }, node) => (shards.includes(shard) ? [node] : []))
    if (holders.length > 0) return holders[shard % holders.length]
    throw refusal(`lacks ${shardFileName({ ...manifest, node: shard })} on every node. Copy it to one of them.`)
  })
}

/** The same plain data with its arrays in shared memory, so that threads do not each get a copy. */
function inSharedMemory<A>(value: A): A {
  if (typeof value !== "object" || value === null) return value
  if (!ArrayBuffer.isView(value)) {
    return Object.fromEntries(Object.entries(value).map(([key, field]) => [key, inSharedMemory(field)])) as A
  }
  const array = value as unknown as Uint8Array
  const copy = sharedArray(
    Buffer.isBuffer(array) ? Uint8Array : (array.constructor as Uint8ArrayConstructor),
    array.length,
  )
  copy.set(array)
  return copy as A
}
