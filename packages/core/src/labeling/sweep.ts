import type { Graph } from "../graph/graph.ts"
import { SWEEP_BASE64 } from "../support/kernels.generated.ts"
import { tryKernel, tryWasmMemory, WASM_PAGE_BYTES } from "../support/wasm.ts"
import { countWork } from "../support/work.ts"
import { type Labeling, opposite } from "./labeling.ts"
import type { Hierarchy } from "./peel/hierarchy.ts"
import { GROUP_VERTICES, roomForSwept, type SweptLabels } from "./table/swept-labels.ts"

export const SWEEP_TREES = 128
/** The kernel keeps three bits of a label's level, so labels are collected this often. */
const LEVELS_AT_ONCE = 8
/** A sweep reads this many arcs in the time that Dijkstra takes for a vertex, which puts its Ψ on PLaNT's scale. */
const ARCS_PER_EXPLORED = 96

/** The memory starts with room for the codes of so many groups, which are copied out together. */
const GROUPS_AT_ONCE = 32
const CODE_BYTES = 2 * SWEEP_TREES * GROUP_VERTICES * GROUPS_AT_ONCE + 64

interface SweepKernel {
  attach(vertices: number, sides: number, bounds: number, heads: number, ranks: number, scratch: number): void
  start(side: number, firstRank: number, arcs: number): void
  addRoot(tree: number, vertex: number, rank: number): void
  advance(level: number): number
  work(): number
  takeLabelCount(): number
  collect(firstVertex: number, out: number): number
}

/** Whether all arcs weigh the same, and more than nothing, so that breadth-first search finds the distances. */
export function hasUnitWeights({ weights }: Graph): boolean {
  for (let arc = 1; arc < weights.length; arc++) if (weights[arc] !== weights[0]) return false
  return weights[0] > 0
}

/** One thread's memory for sweeps: its copy of the arcs and ranks, and the state of each vertex. */
export const sweepBytes = ({ coreSize, core }: Hierarchy): number =>
  core.bounds.byteLength + core.heads.byteLength + 146 * coreSize + CODE_BYTES + WASM_PAGE_BYTES

/**
 * PLaNTs 128 trees in one breadth-first sweep, on a core of unit weights whose ranks are final. It reads no label, so
 * threads and nodes share nothing, and its labels need no cleaning.
 */
export class Sweeper {
  /** By the last sweep. */
  explored = 0
  private readonly labeling: Labeling
  private readonly kernel: SweepKernel
  private readonly codes: Uint16Array

  /** Undefined without WebAssembly SIMD, or past its 4 GiB. */
  static of(labeling: Labeling): Sweeper | undefined {
    const memory = tryWasmMemory({ initial: Math.ceil(sweepBytes(labeling.hierarchy) / WASM_PAGE_BYTES) })
    const kernel = memory && tryKernel<SweepKernel>(SWEEP_BASE64, memory)
    return memory && kernel && new Sweeper(labeling, kernel, memory.buffer)
  }

  private constructor(labeling: Labeling, kernel: SweepKernel, buffer: ArrayBufferLike) {
    const { coreSize, sides, core } = labeling.hierarchy
    let end = CODE_BYTES
    const [bounds, heads, ranks] = [core.bounds, core.heads, labeling.ranking.rankOf].map((array) => {
      const start = end
      new Int32Array(buffer, start).set(array)
      end += 64 * Math.ceil(array.byteLength / 64)
      return start
    })
    this.labeling = labeling
    this.kernel = kernel
    this.codes = new Uint16Array(buffer, 0, CODE_BYTES / 2)
    kernel.attach(coreSize, sides, bounds, heads, ranks, end)
  }

  /** Grows the trees of some ascending ranks. Adds their labels to `swept`, and returns how many. Throws `TableFull`. */
  sweep(ranks: ReadonlyArray<number>, side: number, swept: SweptLabels[]): number {
    const { kernel } = this
    const { hierarchy, ranking } = this.labeling
    const hubs = Int32Array.from(ranks)
    kernel.start(side, ranks[0], hierarchy.core.heads.length / hierarchy.sides)
    for (const [tree, rank] of ranks.entries()) kernel.addRoot(tree, ranking.slotAt[rank], rank)
    let labels = 0
    for (let level = 0, goesOn = true; goesOn; level++) {
      goesOn = kernel.advance(level) !== 0
      const sinceCollected = level % LEVELS_AT_ONCE
      if (goesOn && sinceCollected < LEVELS_AT_ONCE - 1) continue
      const count = kernel.takeLabelCount()
      if (count === 0) continue
      swept.push({
        hubs,
        side: opposite(hierarchy.sides, side),
        firstLevel: level - sinceCollected,
        ...this.collect(count),
      })
      labels += count
    }
    this.explored = Math.ceil(kernel.work() / ARCS_PER_EXPLORED)
    countWork(kernel.work())
    return labels
  }

  private collect(count: number): Pick<SweptLabels, "starts" | "codes"> {
    const { local, hierarchy } = this.labeling
    const groups = Math.ceil(hierarchy.coreSize / GROUP_VERTICES)
    const { starts, codes } = roomForSwept(local, groups, count)
    starts[0] = 0
    for (let group = 0; group < groups; ) {
      const copied = starts[group]
      // A copy into shared memory goes byte by byte unless both ends are aligned alike.
      const skipped = (codes.byteOffset / 2 + copied) % 4
      let bytes = 2 * skipped
      for (const last = Math.min(groups, group + GROUPS_AT_ONCE); group < last; group++) {
        bytes = this.kernel.collect(group * GROUP_VERTICES, bytes)
        starts[group + 1] = copied + bytes / 2 - skipped
      }
      codes.set(this.codes.subarray(skipped, bytes / 2), copied)
    }
    return { starts, codes }
  }
}
