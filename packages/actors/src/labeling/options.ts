import * as Effect from "effect/Effect"
import { addressAdvice, addressRoom, threadBytes } from "../machine/address-space.ts"
import { machineCores, machineMemory, threadsThatFit } from "../machine/machine.ts"
import { BuildError } from "./build-error.ts"

export const ALGORITHMS = ["auto", "pll", "parapll", "lcc", "gll", "plant", "dgll", "hybrid"] as const
export type Algorithm = (typeof ALGORITHMS)[number]

export const ORDER_METHODS = ["auto", "degree", "betweenness", "sampled"] as const
export type OrderMethod = (typeof ORDER_METHODS)[number]

export const MAX_THREADS = 256
/** The address space that the smallest build needs besides its threads. */
const LEAST_ROOM = 128 << 20

/** How to label. None of these but `algorithm: "parapll"` changes the result. */
export interface LabelingOptions {
  /** `auto` by default: GLL or Hybrid, with α and the switch point chosen while it runs. */
  readonly algorithm?: Algorithm | undefined
  /** All cores by default. Under `ulimit -v`, no more than fit. */
  readonly threads?: number | undefined
  /** GLL cleans and commits after α labels a vertex. */
  readonly alpha?: number | undefined
  /** DGLL's supersteps grow by this factor. */
  readonly beta?: number | undefined
  /** Hybrid stops PLaNTing when it explores more than this many vertices a label. */
  readonly psi?: number | undefined
  /** The hubs in the Common Label Table: 16, and for `auto` as many more as memory allows. */
  readonly eta?: number | undefined
  /** False grows trees on the whole graph, exactly as the paper does, instead of deriving the fringe's labels. */
  readonly peel?: boolean | undefined
  /** The bytes that the process may use. By default, nine tenths of what the machine or its container can give it. */
  readonly maxMemory?: number | undefined
  /** The time between checkpoints. By default it starts at 3 s and grows with the build. `Infinity` writes none. */
  readonly checkpointSeconds?: number | undefined
}

/** The options, checked and with their defaults. */
export interface BuildSettings {
  readonly algorithm: Algorithm
  readonly order: OrderMethod | "given"
  readonly threads: number
  readonly alpha: number | undefined
  readonly beta: number
  readonly psi: number | undefined
  readonly eta: number
  /** Whether the Common Label Table goes on past η. */
  readonly growsCommon: boolean
  readonly peel: boolean
  /** Whether the first trees are swept, which takes unit weights and no peeling. */
  readonly sweeps: boolean
  readonly maxMemory: number
  readonly checkpointSeconds: number | undefined
}

export function settingsOf(
  options: LabelingOptions,
  order: OrderMethod | "given",
  nodes: number,
): Effect.Effect<BuildSettings, BuildError> {
  const { algorithm = "auto", alpha, beta = 4, psi, eta = 16, maxMemory = machineMemory(), checkpointSeconds } = options
  const { threads = Math.min(MAX_THREADS, machineCores()) } = options
  const rules: ReadonlyArray<readonly [name: string, value: unknown, holds: boolean, expected: string]> = [
    ["algorithm", algorithm, ALGORITHMS.includes(algorithm), `one of ${ALGORITHMS.join(", ")}`],
    ["order", order, order === "given" || ORDER_METHODS.includes(order), `one of ${ORDER_METHODS.join(", ")}`],
    [
      "threads",
      threads,
      Number.isInteger(threads) && threads >= 1 && threads <= MAX_THREADS,
      `a whole number from 1 to ${MAX_THREADS}`,
    ],
    ["alpha", alpha, alpha === undefined || alpha > 0, "above 0"],
    ["beta", beta, beta >= 1, "at least 1"],
    ["psi", psi, psi === undefined || psi >= 0, "at least 0"],
    ["eta", eta, Number.isInteger(eta) && eta >= 0 && eta <= 2 ** 28, "a whole number from 0 to 2^28"],
    ["max-memory", maxMemory, maxMemory > 0, "above 0"],
    ["checkpoint-seconds", checkpointSeconds, checkpointSeconds === undefined || checkpointSeconds >= 0, "at least 0"],
  ]
  const broken = rules.find(([, , holds]) => !holds)
  if (broken !== undefined) {
    return Effect.fail(
      new BuildError({ reason: "options", message: `--${broken[0]} must be ${broken[3]}, not ${broken[1]}.` }),
    )
  }
  // Deriving needs canonical labels to derive from. On a cluster it sends rows of the core, which PLaNT is there to avoid.
  const peel = algorithm !== "parapll" && (options.peel ?? (algorithm !== "plant" || nodes === 1))
  const crew = threadsThatFit(algorithm === "pll" ? 1 : threads)
  const room = addressRoom() - crew * threadBytes()
  if (room < LEAST_ROOM) {
    return Effect.fail(new BuildError({ reason: "memory", message: addressAdvice("a build", LEAST_ROOM - room) }))
  }
  // The global and the local table each reserve the whole budget, and an order found in advance has its own two.
  const tables = order === "betweenness" || (!peel && (order === "auto" || order === "sampled")) ? 4 : 2
  return Effect.succeed({
    algorithm,
    order,
    threads: crew,
    alpha,
    beta,
    psi,
    eta,
    growsCommon: algorithm === "auto" && peel && options.eta === undefined,
    peel,
    sweeps: false,
    maxMemory: Math.min(maxMemory, process.memoryUsage.rss() + Math.floor(room / tables)),
    checkpointSeconds,
  })
}
