import { type Growth, type Hand, type Labeling, SWEEP_TREES } from "@hublabel/core"
import { claimsOf } from "./crew.ts"
import type { Position } from "./label-table.ts"
import type { BuildSettings } from "./options.ts"
import { type Plan, type Policy, policyOf } from "./policy.ts"

/** What a node tells the others of a superstep. */
export interface SuperstepNote {
  /** Made, before cleaning. */
  readonly labels: number
  readonly explored: number
  /** The entries in its global table, and those that still fit. */
  readonly held: number
  readonly spare: number
  readonly growMillis: number
  readonly cleanMillis: number
  readonly commitMillis: number
  /** Since it began to label. */
  readonly elapsedMillis: number
}

/** Committing slides the whole table, so a superstep adds at least this share to it, whatever α says. */
const MIN_GROWTH = 1 / 16
/** Every node receives all of a superstep's labels, so they are kept to this many for each row of the core. */
const MAX_BROADCAST_PER_ROW = 16
/** The entries of memory that a broadcast label may come to take, with its copies and its place in the tables. */
const ENTRIES_PER_BROADCAST_LABEL = 8

const LEAST_UNANNOUNCED_WORDS = 4096

/** The most of a node's room for labels that the Common Label Table may grow to. */
const COMMON_SHARE = 1 / 4

/** Checkpoints and progress wait for a superstep's end, so it may take a second, or a sixteenth of the time so far. */
const longestMillis = (elapsedMillis: number): number => Math.max(1000, elapsedMillis / 16)

/** Sizes supersteps. It learns only from the notes of all nodes, so all of them size the next one alike. */
export class Pacer {
  plan: Plan
  /** The words of labels that a node may send with no warning, since all nodes have room for that many from each. */
  unannouncedWords = LEAST_UNANNOUNCED_WORDS
  private readonly policy: Policy
  private readonly settings: BuildSettings
  private readonly labeling: Labeling
  private readonly coreRows: number
  private readonly nodes: number
  /** The trees of a superstep that is sized in advance. */
  private trees: number

  constructor(settings: BuildSettings, labeling: Labeling, nodes: number) {
    this.nodes = nodes
    this.settings = settings
    this.labeling = labeling
    this.coreRows = labeling.hierarchy.coreSize * labeling.hierarchy.sides
    this.policy = policyOf(settings, nodes)
    this.plan = this.policy.first
    this.trees = nodes * (settings.sweeps ? SWEEP_TREES : 1)
  }

  /** The next superstep, which starts at root `rooted` and may go on to `ranked`. */
  next({ rooted, ranked, commonHubs }: Position, hand: Hand, held: number, elapsedMillis: number): Growth {
    const { kernel, synchronize, alpha, sweepPsi = Infinity } = this.plan
    const { ranking } = this.labeling
    const byAlpha = synchronize === "alpha"
    const maxLabels = byAlpha ? Math.max(alpha * this.coreRows, MIN_GROWTH * held) : Infinity
    let end = synchronize === "beta" ? Math.min(ranked, rooted + this.trees) : ranked
    // The Common Label Table starts to prune only once it is committed.
    const waitsForCommon = kernel === "plant" || (synchronize === "beta" && kernel !== "sweep")
    // Trees of one superstep do not prune each other, so one that adds to that table about doubles it.
    const doubled = rooted + Math.max(this.nodes === 1 ? this.settings.threads : this.nodes, rooted)
    if (this.plan.common) end = end - doubled > rooted / 2 ? doubled : end
    else if (waitsForCommon && rooted < commonHubs) end = Math.min(end, commonHubs)
    return {
      kernel,
      roots: claimsOf(rooted, end),
      hand,
      maxLabels,
      // A PLaNT superstep that explores far more than it labels must end soon, so that its Ψ is seen.
      maxExplored: kernel === "plant" || kernel === "sweep" ? (2 * maxLabels) / this.settings.threads : Infinity,
      maxPsi: byAlpha ? sweepPsi : Infinity,
      maxMillis: byAlpha ? longestMillis(elapsedMillis) : Infinity,
      pruningHubs: Math.min(commonHubs, ranking.rankOf[ranking.roots[rooted]]),
    }
  }

  /** Takes in a superstep of this many trees. */
  learn(trees: number, notes: ReadonlyArray<SuperstepNote>, allCommon: boolean): void {
    const total = (of: keyof SuperstepNote): number => notes.reduce((sum, note) => sum + note[of], 0)
    const most = (of: keyof SuperstepNote): number => Math.max(...notes.map((note) => note[of]))
    const labels = total("labels")
    // β, unless so many trees would make too many labels, take too long or not fit.
    const { kernel, common } = this.plan
    const room =
      kernel === "sweep" ? Infinity : Math.max(MAX_BROADCAST_PER_ROW * this.coreRows, most("held") / 4) / labels
    const time = longestMillis(most("elapsedMillis")) / most("growMillis")
    const spare = Math.min(...notes.map((note) => note.spare)) / ENTRIES_PER_BROADCAST_LABEL
    this.unannouncedWords = Math.max(LEAST_UNANNOUNCED_WORDS, (spare - labels) / this.nodes)
    const factor = Math.min(this.settings.beta, room, time, Math.max(1, spare / Math.max(1, labels)))
    // A sweep costs the same however few trees it has.
    const unit = kernel === "sweep" ? SWEEP_TREES * this.nodes : 1
    // A superstep that was cut short shows less of what its size could be.
    const shown = common ? Math.max(trees, this.trees / this.settings.beta) : trees
    if (trees === this.trees || common) this.trees = Math.max(this.nodes, unit * Math.ceil((shown * factor) / unit))
    this.plan = this.policy.next(this.plan, {
      labels,
      explored: total("explored"),
      averageLabelSize: total("held") / this.coreRows,
      cleanMillis: most("cleanMillis"),
      commitMillis: most("commitMillis"),
      mayStayCommon: allCommon && notes.every(({ held, spare }) => held + labels <= COMMON_SHARE * (held + spare)),
    })
  }
}
