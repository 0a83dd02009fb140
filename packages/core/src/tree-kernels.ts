import type { LabelChunk } from "./index-file/index-encoder.ts"
import { cleanRow, commitRows, shareRow } from "./labeling/clean.ts"
import { findDetours } from "./labeling/detours.ts"
import { Deriver } from "./labeling/fringe/derive.ts"
import type { Region } from "./labeling/fringe/region.ts"
import { type Grown, type Growth, growTrees, sweepTrees } from "./labeling/grow.ts"
import { HubDistances } from "./labeling/hub-distances.ts"
import type { Labeling } from "./labeling/labeling.ts"
import { findArcs } from "./labeling/needless-arcs.ts"
import type { Holding } from "./labeling/own-rows.ts"
import { Packer } from "./labeling/pack.ts"
import { SearchSpace } from "./labeling/search-space.ts"
import { SimdSearch } from "./labeling/simd-search.ts"
import { Sweeper } from "./labeling/sweep.ts"
import { localWords } from "./labeling/table/local-table.ts"
import { commitPlanted, countPlanted, type PlantedTrees } from "./labeling/table/planted-trees.ts"
import { type RowBatch, RowBatchWriter } from "./labeling/table/row-batch.ts"
import { commitSwept, countSwept, type SweptLabels } from "./labeling/table/swept-labels.ts"
import { thinRow } from "./labeling/thin.ts"
import { adoptRow, forEachHeader, judgeRow, type NewLabels, strikeRow } from "./labeling/verdicts.ts"
import { type Sampling, sampleTrees } from "./order/sample-trees.ts"
import { type Claims, forEachSlice, type Hand, NEXT, TOTAL } from "./support/claims.ts"
import { isWide } from "./support/shared-array.ts"
import { workSoFar } from "./support/work.ts"

/** One thread's scratch space, and its share of each phase. All threads finish a phase before any starts the next. */
export class TreeKernels {
  private readonly labeling: Labeling
  private readonly label: HubDistances
  private readonly space: SearchSpace
  private readonly outbox: RowBatchWriter
  /** Shared, so that the trees reach the thread that chooses with no copy. */
  private readonly sampled = new RowBatchWriter(false, true)
  private readonly packer: Packer
  private readonly deriver: Deriver
  private readonly simd: SimdSearch | undefined
  private readonly sweeper: Sweeper | undefined

  /** Unless it `sweeps`, and can, it PLaNTs a sweep's trees one by one. Its other WebAssembly kernels may take `simdBytes`. */
  constructor(labeling: Labeling, sweeps = false, simdBytes = 0) {
    this.sweeper = sweeps ? Sweeper.of(labeling) : undefined
    this.labeling = labeling
    this.label = new HubDistances(labeling)
    this.space = new SearchSpace(labeling, this.label)
    this.outbox = new RowBatchWriter(isWide(labeling.global.entries))
    const bytes = isWide(labeling.global.entries) ? 0 : simdBytes
    const isPeeled = labeling.hierarchy.levelEnds.length > 0
    this.simd = isPeeled && bytes > 0 ? SimdSearch.of(labeling, (3 * bytes) / 4) : undefined
    this.packer = new Packer(labeling, bytes > 0)
    this.deriver = new Deriver(labeling, this.label, this.packer, isPeeled ? bytes / 4 : 0)
  }

  findDetours(rows: Claims, hand: Hand, effort: number): Int32Array {
    return findArcs(rows, hand, (row, found) => findDetours(this.space, row, effort, found))
  }

  sample(sampling: Sampling): Int32Array {
    return sampleTrees(this.space, this.sampled, sampling, this.simd?.refreshed())
  }

  grow(growth: Growth): Grown {
    if (growth.kernel === "sweep" && this.sweeper) return sweepTrees(this.sweeper, this.labeling, growth)
    return growTrees(this.space, growth, growth.kernel === "plant" ? this.simd?.refreshed() : undefined)
  }

  /** Counts each row's new labels, after cleaning if it `cleans`. Returns those of the first `sharedHubs`. */
  clean(rows: Claims, cleans: boolean, sharedHubs: number, swept: ReadonlyArray<SweptLabels> = []): RowBatch {
    const { labeling } = this
    forEachSlice(rows, (first, end) => {
      for (let row = first; row < end; row++) {
        labeling.local.kept[row] = cleans ? cleanRow(labeling, this.label, row) : localWords(labeling.local, row) / 2
        if (sharedHubs > 0) shareRow(labeling, row, sharedHubs, this.outbox)
      }
      for (const labels of swept) countSwept(labeling, labels, first, end, sharedHubs, this.outbox)
    })
    return this.outbox.take()
  }

  deriveUpper(region: Region, places: Claims): void {
    forEachSlice(places, (first, end) => this.deriver.deriveUpper(region, region.upper.subarray(first, end)))
  }

  /** Every piece that is claimed is finished. None is once the threads together have done `maxWork`. */
  derivePieces(region: Region, { from, to, counters }: Claims, maxWork: number): void {
    for (let work = 0; Atomics.add(counters, TOTAL, work) + work <= maxWork; ) {
      const piece = from + Atomics.add(counters, NEXT, 1)
      if (piece >= to) return
      const before = workSoFar()
      this.deriver.derivePiece(region, piece)
      work = Math.min(workSoFar() - before, 1 << 24)
    }
  }

  judge(newLabels: NewLabels, words: Claims): void {
    forEachHeader(newLabels.batch, words, (header) => judgeRow(this.labeling, this.label, newLabels, header))
  }

  strike(newLabels: NewLabels, ownWords: Claims): void {
    forEachHeader(newLabels.batch, ownWords, (header) => strikeRow(this.labeling, this.label, newLabels, header))
  }

  adopt(newLabels: NewLabels, words: Claims, commonHubs: number): void {
    forEachHeader(newLabels.batch, words, (header) => adoptRow(this.labeling, newLabels, commonHubs, header))
  }

  commit(rows: Claims, swept: ReadonlyArray<SweptLabels> = []): void {
    forEachSlice(rows, (first, end) => {
      commitRows(this.labeling, first, end)
      for (const labels of swept) commitSwept(this.labeling, labels, first, end)
    })
  }

  countTrees(rows: Claims, trees: PlantedTrees, sliceRows: number): void {
    forEachSlice(rows, (first, end) => countPlanted(this.labeling, trees, first, end), sliceRows)
  }

  commitTrees(rows: Claims, trees: PlantedTrees, sliceRows: number): void {
    forEachSlice(rows, (first, end) => commitPlanted(this.labeling, trees, first, end), sliceRows)
  }

  thin(rows: Claims, hand: Hand, topHubs: number): Int32Array {
    return findArcs(rows, hand, (row, found) => thinRow(this.labeling, this.label, row, topHubs, found))
  }

  pack(holding: Holding, first: number, end: number, target: Uint8Array): LabelChunk {
    return this.packer.chunk(holding, first, end, target)
  }
}
