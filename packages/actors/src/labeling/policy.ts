import type { TreeKernel } from "@hublabel/core"
import type { Algorithm, BuildSettings } from "./options.ts"

/** What all nodes know of a finished superstep, so all draw the same conclusions from it. */
export interface Outcome {
  /** Made, before cleaning. */
  readonly labels: number
  readonly explored: number
  /** Committed so far, for each row of the core. */
  readonly averageLabelSize: number
  /** The slowest node's. */
  readonly cleanMillis: number
  readonly commitMillis: number
  /** Whether every node has all labels so far, and memory for as many again. */
  readonly mayStayCommon: boolean
}

/** How the next superstep runs. */
export interface Plan {
  readonly kernel: TreeKernel
  /** It ends after `alpha` labels a row, or after a number of trees that grows by β, or only with the last tree. */
  readonly synchronize: "alpha" | "beta" | "never"
  readonly alpha: number
  /** Concurrent pruned trees make redundant labels, unless there is only one thread. */
  readonly cleans: boolean
  /** Its hubs join the Common Label Table, so that the next trees are pruned by all before them. */
  readonly common?: boolean
  /** The Ψ past which sweeps no longer pay. */
  readonly sweepPsi?: number
}

/** An algorithm: its first plan, and how what it measures changes that. */
export interface Policy {
  readonly first: Plan
  readonly next: (plan: Plan, outcome: Outcome) => Plan
}

/** The paper's α, and its threshold for Ψ on scale-free graphs. */
const DEFAULT_ALPHA = 4
const DEFAULT_PSI = 100
const MAX_ALPHA = 32
/** A swept label waits for its commit in a quarter of an entry, and no row has slack. */
const SWEEP_ALPHA = 8 * MAX_ALPHA

/** Changing from sweeps to trees that all nodes must judge costs each about as much as exploring so many vertices. */
const EXPLORED_TO_END_SWEEPS = 2 ** 21

/** With fewer, the first trees make too few redundant labels to pay for warming up a second kernel. */
const PLANT_FROM_THREADS = 4

export function policyOf(
  { algorithm, alpha, psi, threads, sweeps, growsCommon }: BuildSettings,
  nodes: number,
): Policy {
  // Nodes cannot see each other's label counts while they grow trees, so they fix the trees in advance.
  const synchronize = nodes > 1 ? "beta" : "alpha"
  const gll: Plan = { kernel: "pruned", synchronize, alpha: alpha ?? DEFAULT_ALPHA, cleans: true }
  const plant: Plan = { ...gll, kernel: "plant", cleans: false }
  const sweep: Plan = { ...plant, kernel: "sweep", alpha: alpha ?? SWEEP_ALPHA }
  const always = (first: Plan): Policy => ({ first, next: (plan) => plan })
  const switchAbove = (threshold: number, plan: Plan, { explored, labels }: Outcome): Plan =>
    explored > threshold * labels ? { ...plan, kernel: "pruned", cleans: true } : plan
  const policies: Record<Algorithm, Policy> = {
    pll: always({ ...gll, cleans: false }),
    parapll: always({ ...gll, kernel: "parapll", cleans: false }),
    lcc: always({ ...gll, synchronize: "never" }),
    gll: always(gll),
    dgll: always({ ...gll, synchronize: "beta" }),
    plant: always(plant),
    hybrid: { first: plant, next: (plan, outcome) => switchAbove(psi ?? DEFAULT_PSI, plan, outcome) },
    auto: {
      first: sweeps
        ? sweep
        : nodes > 1 || growsCommon || threads >= PLANT_FROM_THREADS
          ? { ...plant, common: growsCommon }
          : gll,
      next: (plan, outcome) => {
        if (plan.common) return { ...plan, common: outcome.mayStayCommon }
        const threshold = psi ?? breakEvenPsi(outcome, nodes)
        const toll = plan.kernel === "sweep" && nodes > 1 && psi === undefined ? nodes * EXPLORED_TO_END_SWEEPS : 0
        const next = switchAbove(threshold, plan, { ...outcome, explored: outcome.explored - toll })
        return { ...next, alpha: alpha ?? balancedAlpha(plan, outcome), sweepPsi: threshold }
      },
    },
  }
  return policies[algorithm]
}

/**
 * The Ψ at which PLaNT stops paying. A pruned tree explores about one vertex a label but scans a label for each, and
 * on a cluster it also sends its labels to every node to be judged.
 */
function breakEvenPsi({ averageLabelSize }: Outcome, nodes: number): number {
  const alone = 1 + averageLabelSize / 64
  if (nodes === 1) return alone
  return alone * (4 + nodes)
}

/** Cleaning costs more with long supersteps and committing with short ones, so α moves toward where they are equal. */
function balancedAlpha({ alpha, cleans }: Plan, { cleanMillis, commitMillis }: Outcome): number {
  if (!cleans) return alpha
  if (cleanMillis > 2 * commitMillis) return Math.max(1, alpha / 2)
  return commitMillis > cleanMillis ? Math.min(MAX_ALPHA, alpha * 2) : alpha
}
