import { allocateLabels, BLOCK_ENTRIES, BLOCK_WORDS, padBlock, rowEnd, rowStart } from "../lookup/labels.ts"
import type { Words } from "../support/shared-array.ts"
import { type DigestKeys, digestKeys, emptyTally, tallyRow } from "./digest.ts"
import type { LabelChunk } from "./index-encoder.ts"
import type { IndexData, IndexReader } from "./index-reader.ts"

const CHUNK_BLOCKS = 1 << 17

export const anyWide = (shards: ReadonlyArray<IndexReader>): boolean =>
  shards.some((shard) => shard.metadata.wideEntries)

/** The union of the shards' rows, in vertex order, a few megabytes at a time. One whole index is a fine set of one. */
export function* mergeShards(shards: ReadonlyArray<IndexReader>, keys: DigestKeys): Generator<LabelChunk> {
  const blocksBefore = shards[0].blocks()
  for (const shard of shards.slice(1)) {
    shard.blocks().forEach((block, row) => {
      blocksBefore[row] += block
    })
  }
  const rows = blocksBefore.length - 1
  for (let first = 0, last = 0; first < rows; first = last) {
    while (last < rows && blocksBefore[last] - blocksBefore[first] < CHUNK_BLOCKS) last++
    const words = (blocksBefore[last] - blocksBefore[first]) * BLOCK_WORDS
    yield mergeChunk(
      shards,
      keys,
      first,
      last - first,
      anyWide(shards) ? new Float64Array(words) : new Int32Array(words),
    )
  }
}

function mergeChunk(
  shards: ReadonlyArray<IndexReader>,
  keys: DigestKeys,
  first: number,
  count: number,
  entries: Words,
): LabelChunk {
  const parts = shards.map((shard) => shard.rows(first, count))
  const blockCounts = new Uint32Array(count)
  const tally = emptyTally()
  let end = 0
  for (let row = 0; row < count; row++) {
    const start = end
    for (const part of parts) {
      // Merging from the back needs no second buffer.
      const partStart = rowStart(part, row)
      let unmerged = rowEnd(part, row)
      let merged = end
      end += unmerged - partStart
      for (let to = end; unmerged > partStart; to -= 2) {
        const keep = merged > start && entries[merged - 2] > part.entries[unmerged - 2]
        if (keep) merged -= 2
        else unmerged -= 2
        entries[to - 2] = keep ? entries[merged] : part.entries[unmerged]
        entries[to - 1] = keep ? entries[merged + 1] : part.entries[unmerged + 1]
      }
    }
    tallyRow(tally, keys, shards[0].sides, first + row, entries, start, end)
    end = padBlock(entries, end)
    blockCounts[row] = (end - start) / BLOCK_WORDS
  }
  return { entries: entries.subarray(0, end), blockCounts, tally }
}

/** Joins shards in memory, pausing after each chunk. */
export function* loadMerged(shards: ReadonlyArray<IndexReader>): Generator<void, IndexData> {
  const { info } = shards[0].metadata
  const graph = shards[0].graph()
  const order = shards[0].order()
  const mostBlocks = Math.ceil(info.labels / BLOCK_ENTRIES) + info.vertices * shards[0].sides
  const labels = allocateLabels(shards[0].sides, info.vertices, mostBlocks, anyWide(shards))
  let row = 0
  for (const { entries, blockCounts } of mergeShards(shards, digestKeys(graph.ids, order))) {
    labels.entries.set(entries, rowStart(labels, row))
    for (const count of blockCounts) labels.blocks[row + 1] = labels.blocks[row++] + count
    yield
  }
  return { info, shard: undefined, graph, order, labels }
}
