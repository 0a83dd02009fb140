import { isWide, privateWords, unreachedIn, type Words } from "../support/shared-array.ts"
import { countWork } from "../support/work.ts"
import type { Labeling } from "./labeling.ts"
import { localStart, localWords } from "./table/local-table.ts"

const MAX_STEPS = 32
/** When one of these top hubs is near, it is the likeliest to cover. */
const FORWARD_BELOW = 16

/** The paper's `hash(L)`: one label spread out by hub, so that a distance query is one scan of the other label. */
export class HubDistances {
  readonly byHub: Words
  /** The first `count` are the hubs that are set, in the sequence in which they came. */
  readonly hubs: Int32Array
  count = 0
  readonly unreached: number
  private readonly labeling: Labeling
  /** The loaded hubs that are nearer than all higher ones, by rank, and their distances. */
  private readonly stepHubs = new Int32Array(MAX_STEPS)
  private readonly stepDistances = new Float64Array(MAX_STEPS)
  private steps = 0

  constructor(labeling: Labeling) {
    const vertices = labeling.ranking.rankOf.length
    this.labeling = labeling
    this.unreached = unreachedIn(labeling.global.entries)
    this.byHub = privateWords(isWide(labeling.global.entries), vertices).fill(this.unreached)
    this.hubs = new Int32Array(vertices)
  }

  /** Loads a row's committed hubs among the first `topHubs`. It comes before any other load. */
  loadGlobal(row: number, topHubs: number): void {
    const { bounds, entries } = this.labeling.global
    const { byHub, hubs, stepHubs, stepDistances } = this
    this.load(entries, bounds[2 * row], bounds[2 * row + 1], topHubs)
    let steps = 0
    for (let at = 0, least = this.unreached; at < this.count; at++) {
      if (byHub[hubs[at]] >= least) continue
      least = byHub[hubs[at]]
      if (steps < MAX_STEPS) stepHubs[steps++] = hubs[at]
      stepDistances[steps - 1] = least
    }
    this.steps = steps
  }

  loadLocal(row: number, topHubs: number): void {
    const { local } = this.labeling
    const words = localWords(local, row)
    const start = localStart(local, row)
    this.load(local.entries, start, start + words, topHubs)
  }

  clear(): void {
    const { byHub, hubs, unreached } = this
    for (let at = this.count - 1; at >= 0; at--) byHub[hubs[at]] = unreached
    this.count = this.steps = 0
  }

  /** The paper's distance query: does a hub of both labels give a path of at most `distance`? */
  coversGlobal(row: number, distance: number): boolean {
    return this.coversTop(row, distance, EVERY_HUB)
  }

  /**
   * The same, through the first `hubs` entries of the row alone. Only a loaded hub within `distance` can do, and on
   * roads the highest hubs are far away, so the end of the row is then enough.
   */
  coversTop(row: number, distance: number, hubs: number): boolean {
    const { bounds, entries } = this.labeling.global
    const { byHub, stepDistances, steps } = this
    let step = 0
    while (step < steps && stepDistances[step] > distance) step++
    if (step === steps) return false
    const start = bounds[2 * row]
    const end = Math.min(bounds[2 * row + 1], start + 2 * hubs)
    const highest = this.stepHubs[step]
    if (highest < FORWARD_BELOW) return this.covers(entries, start, end, distance)
    let at = end - 2
    while (at >= start && entries[at] >= highest && byHub[entries[at]] > distance - entries[at + 1]) at -= 2
    countWork((end - at) >>> 1)
    return at >= start && entries[at] >= highest
  }

  /** The same, through both tables. */
  coversAny(row: number, distance: number): boolean {
    return this.coversGlobal(row, distance) || this.coversLocal(row, distance)
  }

  coversLocal(row: number, distance: number): boolean {
    const { local } = this.labeling
    const words = localWords(local, row)
    if (words === 0) return false
    const start = localStart(local, row)
    return this.covers(local.entries, start, start + words, distance)
  }

  /**
   * The paper's cleaning query: does a higher hub cover the loaded vertex's label `(hub, distance)` of this side?
   * A hub's own label holds only itself and higher hubs, so it is enough to hide the hub.
   */
  isRedundant(hub: number, distance: number, side: number, tables: number): boolean {
    const { sides } = this.labeling.hierarchy
    const hubRow = this.labeling.ranking.slotAt[hub] * sides + (side ^ (sides - 1))
    const hidden = this.byHub[hub]
    this.byHub[hub] = this.unreached
    const redundant =
      ((tables & GLOBAL) !== 0 && this.coversGlobal(hubRow, distance)) ||
      ((tables & LOCAL) !== 0 && this.coversLocal(hubRow, distance))
    this.byHub[hub] = hidden
    return redundant
  }

  load(entries: Words, start: number, end: number, topHubs: number): void {
    const { byHub, hubs } = this
    let count = this.count
    for (let at = start; at < end; at += 2) {
      if (entries[at] >= topHubs) continue
      hubs[count++] = entries[at]
      byHub[entries[at]] = entries[at + 1]
    }
    this.count = count
    countWork((end - start) / 2)
  }

  covers(entries: Words, start: number, end: number, distance: number): boolean {
    const { byHub } = this
    let at = start
    while (at < end && byHub[entries[at]] > distance - entries[at + 1]) at += 2
    countWork((at - start) >>> 1)
    return at < end
  }
}

export const GLOBAL = 1
export const LOCAL = 2
/** More top hubs than there are. */
export const EVERY_HUB = 2 ** 30 - 1
