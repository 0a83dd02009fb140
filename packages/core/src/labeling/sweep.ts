import type { Graph } from "../graph/graph.ts"
import { SWEEP_BASE64 } from "../support/kernels.generated.ts"
import { tryKernel, tryWasmMemory, WASM_PAGE_BYTES } from "../support/wasm.ts"
import { countWork } from "../support/work.ts"
import { type Labeling, opposite } from "./labeling.ts"
import type { Hierarchy } from "./peel/hierarchy.ts"
import { closeLocal, openLocal } from "./table/local-table.ts"

export const SWEEP_TREES = 128
/** The kernel keeps three bits of a label's level, so labels are collected this often. */
const LEVELS_AT_ONCE = 8
/** A sweep reads this many arcs in the time that Dijkstra takes for a vertex, which puts its Ψ on PLaNT's scale. */
const ARCS_PER_EXPLORED = 96

interface SweepKernel {
  attach(vertices: number, sides: number, bounds: number, heads: number, ranks: number, scratch: number): void
  start(side: number, firstRank: number, arcs: number): void
  addRoot(tree: number, vertex: number, rank: number): void
  advance(level: number): number
  work(): number
}

/** Whether all arcs weigh the same, and more than nothing, so that breadth-first search finds the distances. */
export function hasUnitWeights({ weights }: Graph): boolean {
  for (let arc = 1; arc < weights.length; arc++) if (weights[arc] !== weights[0]) return false
  return weights[0] > 0
}

/** One thread's memory for sweeps: its copy of the arcs and ranks, and the state of each vertex. */
export const sweepBytes = ({ coreSize, core }: Hierarchy): number =>
  core.bounds.byteLength + core.heads.byteLength + 141 * coreSize + WASM_PAGE_BYTES

/**
 * PLaNTs 128 trees in one breadth-first sweep, on a core of unit weights whose ranks are final. It reads no label, so
 * threads and nodes share nothing, and its labels need no cleaning.
 */
export class Sweeper {
  /** By the last sweep. */
  explored = 0
  private readonly labeling: Labeling
  private readonly kernel: SweepKernel
  private readonly labels: Int32Array
  /** The rank of each tree's root. */
  private readonly hubs = new Int32Array(SWEEP_TREES)

  /** Undefined without WebAssembly SIMD, or past its 4 GiB. */
  static of(labeling: Labeling): Sweeper | undefined {
    const memory = tryWasmMemory({ initial: Math.ceil(sweepBytes(labeling.hierarchy) / WASM_PAGE_BYTES) })
    const kernel = memory && tryKernel<SweepKernel>(SWEEP_BASE64, memory)
    return memory && kernel && new Sweeper(labeling, kernel, memory.buffer)
  }

  private constructor(labeling: Labeling, kernel: SweepKernel, buffer: ArrayBufferLike) {
    const { coreSize, sides, core } = labeling.hierarchy
    let end = 0
    const [bounds, heads, ranks] = [core.bounds, core.heads, labeling.ranking.rankOf].map((array) => {
      const start = end
      new Int32Array(buffer, start).set(array)
      end += 64 * Math.ceil(array.byteLength / 64)
      return start
    })
    this.labeling = labeling
    this.kernel = kernel
    this.labels = new Int32Array(buffer, end, 16 * coreSize)
    kernel.attach(coreSize, sides, bounds, heads, ranks, end)
  }

  /** Grows the trees of some ascending ranks. Returns the number of labels. */
  sweep(ranks: ReadonlyArray<number>, side: number): number {
    const { kernel } = this
    const { hierarchy, ranking } = this.labeling
    this.hubs.set(ranks)
    kernel.start(side, ranks[0], hierarchy.core.heads.length / hierarchy.sides)
    for (const [tree, rank] of ranks.entries()) kernel.addRoot(tree, ranking.slotAt[rank], rank)
    let labels = 0
    for (let level = 0, goesOn = true; goesOn; level++) {
      goesOn = kernel.advance(level) !== 0
      const sinceCollected = level % LEVELS_AT_ONCE
      if (goesOn && sinceCollected < LEVELS_AT_ONCE - 1) continue
      labels += this.collect(opposite(hierarchy.sides, side), level - sinceCollected)
    }
    this.explored = Math.ceil(kernel.work() / ARCS_PER_EXPLORED)
    countWork(kernel.work())
    return labels
  }

  /** Moves the labels of the levels from `firstLevel` on to the local table, a row at a time and sorted by hub. */
  private collect(labelSide: number, firstLevel: number): number {
    const { labels, hubs } = this
    const { local, hierarchy } = this.labeling
    const { entries } = local
    const weight = hierarchy.core.weights[0]
    let total = 0
    for (let words = 0, row = labelSide; words < labels.length; words += 16, row += hierarchy.sides) {
      if ((labels[words] | labels[words + 1] | labels[words + 2] | labels[words + 3]) === 0) continue
      const count =
        bitsIn(labels[words]) + bitsIn(labels[words + 1]) + bitsIn(labels[words + 2]) + bitsIn(labels[words + 3])
      let at = openLocal(local, row, count)
      for (let word = words, firstTree = 0; word < words + 4; word++, firstTree += 32) {
        const ones = labels[word + 4]
        const twos = labels[word + 8]
        const fours = labels[word + 12]
        for (let trees = labels[word]; trees !== 0; trees &= trees - 1) {
          const tree = 31 - Math.clz32(trees & -trees)
          entries[at++] = hubs[firstTree + tree]
          entries[at++] =
            weight * (firstLevel + ((ones >> tree) & 1) + 2 * ((twos >> tree) & 1) + 4 * ((fours >> tree) & 1))
        }
        labels[word] = 0
      }
      closeLocal(local, row, at)
      total += count
    }
    return total
  }
}

function bitsIn(word: number): number {
  const pairs = (word - ((word >>> 1) & 0x55555555)) | 0
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333)
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24
}
