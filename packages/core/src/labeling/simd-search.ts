import { SEARCH_BASE64 } from "../support/kernels.generated.ts"
import { NARROW_LIMIT } from "../support/shared-array.ts"
import { tryKernel, tryWasmMemory, WASM_PAGE_BYTES } from "../support/wasm.ts"
import { countWork } from "../support/work.ts"
import type { Labeling } from "./labeling.ts"
import { MARKED } from "./search-space.ts"
import { openTree } from "./table/planted-trees.ts"
import type { RowBatchWriter } from "./table/row-batch.ts"

interface SearchKernel extends Record<"SLOTS" | "work" | "explored", WebAssembly.Global> {
  attach(sides: number, ...addresses: number[]): void
  plant(root: number, side: number, pruningHubs: number): number
  sample(root: number, side: number, ranked: number, pruningHubs: number): number
}

/** In the sequence in which the kernel takes them. */
const PARTS = ["byHub", "arcBounds", "heads", "weights", "rowBounds", "reached", "heap", "found", "entries"] as const

/**
 * The searches of the core in WebAssembly, for 31-bit distances. They read this thread's own copy of the core's arcs
 * and committed labels, so they serve only while that fits.
 */
export class SimdSearch {
  private readonly labeling: Labeling
  private readonly kernel: SearchKernel
  private readonly words: Int32Array
  /** In words. */
  private readonly at: Record<(typeof PARTS)[number] | "slots", number>
  private copied = { arcs: -1, labelWords: -1 }

  /** Undefined without WebAssembly, or when `bytes` are too few. */
  static of(labeling: Labeling, bytes: number): SimdSearch | undefined {
    const memory = tryWasmMemory({ initial: Math.ceil(bytes / WASM_PAGE_BYTES) })
    const kernel = memory && tryKernel<SearchKernel>(SEARCH_BASE64, memory)
    const search = memory && kernel && new SimdSearch(labeling, kernel, memory.buffer)
    return search && search.at.entries <= search.words.length ? search : undefined
  }

  private constructor(labeling: Labeling, kernel: SearchKernel, buffer: ArrayBufferLike) {
    const { coreSize, core } = labeling.hierarchy
    const { rankOf, roots } = labeling.ranking
    const arcs = core.heads.length
    // Only the core's slots are hubs here. With no order given, they will have the first ranks.
    const hubs = Math.max(coreSize, 1 + (rankOf[roots[coreSize - 1]] ?? 0))
    // A slot enters the heap once for each arc into it, and once more to pass on a mark.
    const sizes = [
      hubs,
      core.bounds.length,
      arcs,
      arcs,
      core.bounds.length,
      coreSize,
      2 * (arcs + coreSize + 4),
      2 * coreSize + 2,
      0,
    ]
    const slots = kernel.SLOTS.value / 4
    let end = slots + 4 * coreSize
    const starts = sizes.map((size) => {
      const start = end
      end += 16 * Math.ceil(size / 16)
      return start
    })
    this.labeling = labeling
    this.kernel = kernel
    this.words = new Int32Array(buffer)
    this.at = { slots, ...Object.fromEntries(PARTS.map((part, index) => [part, starts[index]])) } as SimdSearch["at"]
    kernel.attach(labeling.hierarchy.sides, ...starts.map((start) => 4 * start))
  }

  /** Brings the copy up to date, at the start of a phase. Undefined when it no longer fits. */
  refreshed(): this | undefined {
    const { words, at, copied } = this
    const { hierarchy, ranking, global } = this.labeling
    const { bounds, heads, weights } = hierarchy.core
    // Arcs only go and labels only come, so their counts tell whether anything has changed.
    const arcs = bounds.at(-1) ?? 0
    const labelWords = global.bounds[bounds.length - 1] ?? 0
    if (at.entries + labelWords > words.length) return undefined
    if (copied.arcs < 0) words.fill(NARROW_LIMIT, at.byHub, at.arcBounds)
    if (arcs !== copied.arcs) {
      words.set(bounds, at.arcBounds)
      words.set(heads.subarray(0, arcs), at.heads)
      words.set(weights.subarray(0, arcs), at.weights)
    }
    if (labelWords !== copied.labelWords) {
      words.set(new Int32Array(global.bounds.buffer, 0, bounds.length), at.rowBounds)
      words.set(global.entries.subarray(0, labelWords), at.entries)
    }
    for (let slot = 0, to = at.slots; slot < hierarchy.coreSize; slot++, to += 4) {
      words[to] = NARROW_LIMIT
      words[to + 1] = MARKED
      words[to + 2] = ranking.rankOf[slot]
    }
    this.copied = { arcs, labelWords }
    return this
  }

  /** By the last tree. */
  get explored(): number {
    return this.kernel.explored.value
  }

  /** As `plantTree`. */
  plant(root: number, side: number, pruningHubs: number): number {
    const { words } = this
    const { ranking, local } = this.labeling
    const labels = this.counted(this.kernel.plant(root, side, pruningHubs))
    const { entries } = local
    let to = openTree(local, ranking.rankOf[root], labels)
    for (let at = this.at.found, end = at + 2 * labels; at < end; at++) entries[to++] = words[at]
    return labels
  }

  sample(root: number, side: number, ranked: number, pruningHubs: number, tree: number, forest: RowBatchWriter): void {
    const size = this.counted(this.kernel.sample(root, side, ranked, pruningHubs))
    forest.addAll(tree, this.words, this.at.found, this.at.found + 2 * size)
  }

  private counted(result: number): number {
    countWork(this.kernel.work.value >>> 0)
    return result
  }
}
