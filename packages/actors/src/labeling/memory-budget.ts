import {
  type Arena,
  GRANTED,
  type Hierarchy,
  isWide,
  type Labeling,
  MAX_TABLE_ENTRIES,
  packedSums,
  TableFull,
  USED,
} from "@hublabel/core"
import { addressLimit } from "../machine/address-space.ts"
import { formatBytes } from "../machine/bytes.ts"
import { BuildError } from "./build-error.ts"

/** A thread's heap and its buffers for writing, and its scratch space for each vertex. */
const THREAD_BYTES = 24 << 20
const SCRATCH_BYTES_PER_VERTEX = 24
/** The tables' row bounds, the ranking and the plan of the region. */
const SHARED_BYTES_PER_VERTEX = 64
/** Of those, what a node spends only on the fringe of its own region. */
const REGION_BYTES_PER_VERTEX = 32
const LEAST_PACKED_BYTES = 2
/** A smaller graph is labeled before a WebAssembly kernel has started. */
const SIMD_FROM_VERTICES = 512
/** Those kernels get this share of the free memory at most, and touch only what they need. */
const SIMD_SHARE = 1 / 8
const SIMD_BYTES_PER_VERTEX = 2048
const MAX_SIMD_BYTES = 2 ** 30

/** What labeling takes besides its tables. */
export const overheadBytes = (vertices: number, threads: number): number =>
  vertices * SHARED_BYTES_PER_VERTEX + threads * (THREAD_BYTES + vertices * SCRATCH_BYTES_PER_VERTEX)

/** Shares what the process may still use between the global table, the local table and broadcasts. */
export class MemoryBudget {
  /** Label entries that fit, in all three together. */
  readonly entries: number
  /** What each thread's WebAssembly kernels may take, for their copies of rows. With none, their scalar twins run. */
  readonly simdBytes: number
  private readonly nodes: number
  private readonly limitBytes: number
  private readonly otherBytes: number
  private readonly entryBytes: number
  /** The local table's pages stay resident once touched. */
  private localPeak = 0
  /** The entries of the place for broadcasts, and of the earlier ones, which threads keep until they collect garbage. */
  private newLabels = { latest: 0, outgrown: 0 }

  constructor(limitBytes: number, residentBytes: number, hierarchy: Hierarchy, threads: number, nodes: number) {
    this.nodes = nodes
    this.limitBytes = limitBytes
    this.entryBytes = isWide(hierarchy.core.weights) ? 16 : 8
    const vertices = hierarchy.slotOf.length
    const othersFringe = Math.floor((vertices - hierarchy.coreSize) * (1 - 1 / nodes))
    const needed = residentBytes + overheadBytes(vertices, threads) - REGION_BYTES_PER_VERTEX * othersFringe
    const wanted = Math.min(MAX_SIMD_BYTES, (1 << 20) + SIMD_BYTES_PER_VERTEX * vertices)
    const simdBytes = Math.floor(Math.min(wanted, (SIMD_SHARE * (limitBytes - needed)) / threads))
    // Each kernel reserves gigabytes of address space.
    this.simdBytes =
      vertices >= SIMD_FROM_VERTICES && simdBytes >= 1 << 20 && addressLimit() === Infinity ? simdBytes : 0
    this.otherBytes = needed
    this.entries = Math.max(0, Math.floor((limitBytes - needed - threads * this.simdBytes) / this.entryBytes))
  }

  /** Lets each table grow into whatever the other has not used. */
  grant({ global, local }: Labeling): void {
    const allow = (arena: Arena, taken: number): void => {
      arena.counters[GRANTED] = Math.max(
        0,
        Math.min(arena.entries.length / 2, this.entries - this.broadcastEntries - taken),
      )
    }
    this.localPeak = Math.max(this.localPeak, local.counters[USED])
    allow(global, this.localPeak)
    allow(local, global.counters[USED])
  }

  /** Sets room aside for broadcasts of at least `words`, and returns for how many. Throws `TableFull`. */
  reserveBroadcast({ global }: Labeling, words: number): number {
    const { latest, outgrown } = this.newLabels
    this.newLabels = { latest: Math.ceil(Math.max(words / 2, 1.5 * latest)), outgrown: outgrown + latest }
    if (global.counters[USED] + this.localPeak + this.broadcastEntries > this.entries) throw new TableFull()
    return 2 * this.newLabels.latest
  }

  /** A broadcast is in memory twice: as it came, and end to end for the threads. */
  private get broadcastEntries(): number {
    return 2 * this.newLabels.latest + this.newLabels.outgrown
  }

  /** The error for a table that is full. */
  exceeded({ hierarchy, global, local, packed }: Labeling): BuildError {
    const { nodes } = this
    const coreRows = hierarchy.coreSize * hierarchy.sides
    const fringeRows = packed.lengths.length - coreRows
    const held = Math.max(
      global.counters[USED] + Math.max(this.localPeak, local.counters[USED]) + this.broadcastEntries,
      packed.lengths.length / nodes,
    )
    // Rows still to come rank lower, and so have at least the hubs of those so far.
    const sums = packedSums(packed)
    const coreEntries = (global.bounds[2 * coreRows - 1] ?? 0) / 2
    const perRow =
      sums.rows > 0
        ? sums.entries / sums.rows
        : (LEAST_PACKED_BYTES * coreEntries) / (this.entryBytes * Math.max(1, coreRows))
    const projected = held + Math.max(0, fringeRows / nodes - sums.rows) * perRow
    const need = formatBytes(
      this.otherBytes + (projected * this.entryBytes) / (this.simdBytes > 0 ? 1 - SIMD_SHARE : 1),
    )
    const spread = "use an order with smaller labels (--order auto), or spread them over more nodes"
    const limit = formatBytes(this.limitBytes)
    const message =
      held > this.entries
        ? `The build needs ${need === limit ? "more than" : "at least"} ${need} of memory, and the limit is ${limit}. Raise --max-memory, ${spread}.`
        : `The build needs at least ${need} of memory, and one node's tables end at ${Math.min(MAX_TABLE_ENTRIES, global.entries.length / 2)} labels. Choose an algorithm other than lcc, ${spread}.`
    return new BuildError({ reason: "memory", message })
  }
}
