import type { Digester } from "../../index-file/digest.ts"
import { type Summing, takeTally } from "../../index-file/simd-encoder.ts"
import { DERIVE_BASE64 } from "../../support/kernels.generated.ts"
import { NARROW_LIMIT } from "../../support/shared-array.ts"
import { tryKernel, tryWasmMemory, WASM_PAGE_BYTES } from "../../support/wasm.ts"
import { countWork } from "../../support/work.ts"
import type { Labeling } from "../labeling.ts"
import { addPacked, PackedRows } from "../table/packed-table.ts"
import type { RowRoom } from "../table/row-room.ts"
import { MAX_PIECE, type Region } from "./region.ts"

type Global = "PLACES" | "DISTANCES" | "RANKS" | "KEYS" | "ROWS" | "FIXED_END" | "nextRow" | "work" | "labels"

interface DeriveKernel extends Summing, Record<Global, WebAssembly.Global> {
  derive(list: number, listEnd: number, sides: number, room: number, roomEnd: number): number
  pack(list: number, listEnd: number, room: number, roomEnd: number): number
}

/** The kernel's tables by place, of which it touches little. */
const FIXED_BYTES = 8 << 20
/** The arcs of a piece: each vertex has up to 128. */
const LIST_WORDS = 260 * MAX_PIECE

/** After so many failures in a row, the rows are taken to be too long or too many. */
const MAX_FAILURES = 3
const [HAS_ROWS, HAS_HUBS] = [1, 2]

class KernelFull extends Error {}

/**
 * `Deriver` in WebAssembly, for 31-bit distances. It copies in the upper rows and those of the core when a piece first
 * needs them, and forgets them all when it is full. Its methods return false, with nothing done, for what does not fit.
 */
export class SimdDeriver {
  private readonly labeling: Labeling
  private readonly kernel: DeriveKernel
  private readonly digester: Digester
  private readonly packed: PackedRows
  private readonly words: Int32Array
  /** Views of `words`, by place. */
  private readonly distances: Int32Array
  private readonly ranks: Int32Array
  private readonly keys: Int32Array
  private readonly rows: Int32Array
  /** The first `MAX_PIECE` places are those of the piece in hand, so a smaller number here may be out of date. */
  private readonly placeOf: Int32Array
  private readonly slotAt: Int32Array
  private readonly copied: Uint8Array
  private readonly rowLabels: number
  private places = MAX_PIECE
  /** In words: the list for the kernel, which the rows follow, and the end of the rows that stay. */
  private readonly list: number
  private nextRow: number
  private failures = 0

  /** Undefined without WebAssembly SIMD. `rowBytes` are for the copies and the rows of a piece. */
  static of(labeling: Labeling, digester: Digester, rowBytes: number): SimdDeriver | undefined {
    const bytes = FIXED_BYTES + 4 * LIST_WORDS + rowBytes
    const memory = tryWasmMemory({ initial: Math.ceil(bytes / WASM_PAGE_BYTES) })
    const kernel = memory && tryKernel<DeriveKernel>(DERIVE_BASE64, memory)
    return memory && kernel && new SimdDeriver(labeling, digester, kernel, memory.buffer)
  }

  private constructor(labeling: Labeling, digester: Digester, kernel: DeriveKernel, buffer: ArrayBufferLike) {
    const places = kernel.PLACES.value
    this.labeling = labeling
    this.kernel = kernel
    this.digester = digester
    this.packed = new PackedRows(labeling.packed, labeling.global)
    this.words = new Int32Array(buffer)
    this.distances = new Int32Array(buffer, kernel.DISTANCES.value, places).fill(NARROW_LIMIT, 0, MAX_PIECE)
    this.ranks = new Int32Array(buffer, kernel.RANKS.value, places)
    this.keys = new Int32Array(buffer, kernel.KEYS.value, 2 * places)
    this.rows = new Int32Array(buffer, kernel.ROWS.value, 2 * places)
    this.placeOf = new Int32Array(labeling.ids.count)
    this.slotAt = new Int32Array(places)
    this.copied = new Uint8Array(places)
    this.rowLabels = kernel.ROW_LABELS.value
    this.list = kernel.FIXED_END.value / 4
    this.nextRow = this.list + LIST_WORDS
  }

  /** Labels some upper slots of one level, and puts their rows in the table. Throws `TableFull`. */
  deriveUpper(region: Region, slots: Int32Array, room: RowRoom): boolean {
    const derived = this.withRoom(() => {
      this.derive(region, slots, true)
      this.nextRow = this.kernel.nextRow.value / 4
    })
    for (let at = 0; derived && at < slots.length; at++) this.copyOut(region.bounds, slots[at], room)
    return derived
  }

  /** Labels a piece, and packs it. Throws `TableFull`. */
  derivePiece(region: Region, slots: Int32Array): boolean {
    return this.withRoom(() => {
      this.derive(region, slots, false)
      this.pack(slots)
    })
  }

  private withRoom(work: () => void): boolean {
    for (let mayForget = this.places > MAX_PIECE; this.failures < MAX_FAILURES; mayForget = false) {
      try {
        work()
        this.failures = 0
        return true
      } catch (error) {
        if (!(error instanceof KernelFull)) throw error
        this.forget()
        if (mayForget) continue
        this.failures++
        break
      }
    }
    return false
  }

  private forget(): void {
    for (let place = MAX_PIECE; place < this.places; place++) this.placeOf[this.slotAt[place]] = 0
    this.places = MAX_PIECE
    this.nextRow = this.list + LIST_WORDS
  }

  private derive(region: Region, slots: Int32Array, areUpper: boolean): void {
    const { words, placeOf } = this
    const { sides, slotOf, vertexAt } = this.labeling.hierarchy
    const { labeled, kept } = region
    const { bounds, heads, weights } = region.up
    let to = this.list
    for (let at = 0; at < slots.length; at++) {
      const slot = slots[at]
      if (!areUpper && kept[slot] === 1) {
        this.copyRows(region, this.keptPlace(slot))
        continue
      }
      words[to++] = 4 * (areUpper ? this.keptPlace(slot) : this.name(slot, at))
      for (let row = vertexAt[slot] * sides, last = row + sides; row < last; row++) {
        words[to++] = bounds[2 * row + 1] - bounds[2 * row]
        for (let arc = bounds[2 * row], end = bounds[2 * row + 1]; arc < end; arc++) {
          const head = slotOf[heads[arc]]
          words[to++] = 4 * (head < labeled || kept[head] === 1 ? this.copyWithHubs(region, head) : placeOf[head])
          words[to++] = weights[arc]
        }
      }
    }
    if (this.kernel.derive(4 * this.list, 4 * to, sides, 4 * this.nextRow, words.byteLength) === 0)
      throw new KernelFull()
    countWork(this.kernel.work.value >>> 0)
  }

  private pack(slots: Int32Array): void {
    const { words, kernel, list } = this
    const { sides, vertexAt } = this.labeling.hierarchy
    const rows = new Int32Array(slots.length * sides)
    for (let at = 0; at < rows.length; at++) {
      const slot = slots[at >> (sides - 1)]
      const side = at & (sides - 1)
      rows[at] = vertexAt[slot] * sides + side
      words[list + 3 * at] = this.rows.byteOffset + 8 * this.placeOf[slot] + 4 * side
      this.digester.rowKeys(rows[at], words, list + 3 * at + 1)
    }
    const room = 8 * Math.ceil(kernel.nextRow.value / 8)
    if (kernel.pack(4 * list, 4 * (list + 3 * rows.length), room, words.byteLength) === 0) throw new KernelFull()
    const ends = new Uint32Array(rows.length)
    for (let at = 0; at < ends.length; at++) ends[at] = words[list + 3 * at]
    const tally = takeTally(kernel, words, kernel.labels.value)
    this.packed.store({ rows, ends, bytes: new Uint8Array(words.buffer, room) })
    addPacked(this.labeling.packed, tally)
    countWork(tally.labels)
  }

  private name(slot: number, place: number): number {
    const { hierarchy, ranking } = this.labeling
    this.placeOf[slot] = place
    this.ranks[place] = ranking.rankOf[slot]
    this.digester.vertexKeys(hierarchy.vertexAt[slot], this.keys, 2 * place)
    return place
  }

  /** The place of a slot whose rows are in the table. */
  private keptPlace(slot: number): number {
    if (this.placeOf[slot] >= MAX_PIECE) return this.placeOf[slot]
    if (this.places === this.slotAt.length) throw new KernelFull()
    this.slotAt[this.places] = slot
    this.copied[this.places] = 0
    this.distances[this.places] = NARROW_LIMIT
    return this.name(slot, this.places++)
  }

  /** The cleaning query reads the rows of a neighbour's hubs. */
  private copyWithHubs(region: Region, slot: number): number {
    const { words } = this
    const place = this.keptPlace(slot)
    if (this.copied[place] === HAS_HUBS) return place
    this.copyRows(region, place)
    for (let side = 0; side < this.labeling.hierarchy.sides; side++) {
      const row = this.rows[2 * place + side] >> 2
      for (let at = row + 1, end = at + (words[row] >> 2); at < end; at += 2) this.copyRows(region, words[at] >> 2)
    }
    this.copied[place] = HAS_HUBS
    return place
  }

  private copyRows({ bounds }: Region, place: number): void {
    if (this.copied[place] !== 0) return
    const { words } = this
    const { hierarchy, ranking, global } = this.labeling
    const { entries } = global
    for (let side = 0, row = this.slotAt[place] * hierarchy.sides; side < hierarchy.sides; side++, row++) {
      const end = bounds[2 * row + 1]
      const length = end - bounds[2 * row]
      let to = this.nextRow
      if (length >= 2 * this.rowLabels || to + 1 + length > words.length) throw new KernelFull()
      this.rows[2 * place + side] = 4 * to
      words[to++] = 4 * length
      for (let at = end - length; at < end; at += 2) {
        words[to++] = 4 * this.keptPlace(ranking.slotAt[entries[at]])
        words[to++] = entries[at + 1]
      }
      this.nextRow = to
      countWork(length / 2)
    }
    this.copied[place] = HAS_ROWS
  }

  private copyOut(bounds: Uint32Array, slot: number, room: RowRoom): void {
    const { words, ranks } = this
    const { hierarchy, global } = this.labeling
    const { entries } = global
    const place = this.placeOf[slot]
    for (let side = 0, row = slot * hierarchy.sides; side < hierarchy.sides; side++, row++) {
      const start = this.rows[2 * place + side] >> 2
      let to = room.open(words[start] >> 3)
      bounds[2 * row] = to
      for (let at = start + 1, end = at + (words[start] >> 2); at < end; at += 2) {
        entries[to++] = ranks[words[at] >> 2]
        entries[to++] = words[at + 1]
      }
      bounds[2 * row + 1] = to
    }
    this.copied[place] = HAS_HUBS
  }
}
