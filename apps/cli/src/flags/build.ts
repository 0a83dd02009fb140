import { ALGORITHMS, type BuildOptions, ORDER_METHODS, parseBytes } from "@hublabel/actors"
import { GRAPH_FORMATS, type ReadOptions } from "@hublabel/core"
import type * as Command from "effect/cli/Command"
import * as Flag from "effect/cli/Flag"
import * as Effect from "effect/Effect"
import * as Option from "effect/Option"
import * as Struct from "effect/Struct"
import { type UsageError, usage } from "../output/failure.ts"
import { operand, optional } from "./common.ts"

export const sizeFlag = (name: string): Flag.Flag<number> =>
  Flag.filterMap(
    Flag.String(name),
    (text) => Option.fromUndefinedOr(parseBytes(text)),
    () => "a size such as 512M or 8G",
  )

const yes = (name: string, description: string): Flag.Flag<boolean | undefined> =>
  optional(Flag.withoutNegation(Flag.Boolean(name)), description)

export const graphOperand = operand(
  "GRAPH",
  "A graph file, plain, compressed or in an archive, or - for standard input",
)

export const readingFlags = {
  directed: yes("directed", "Take every edge as one-way"),
  undirected: yes("undirected", "Take every edge as two-way"),
  format: optional(Flag.Literals("format", GRAPH_FORMATS), "The file's format. By default its content tells"),
  source: optional(Flag.String("source"), "The column that edges start from", "COL"),
  target: optional(Flag.String("target"), "The column that edges lead to", "COL"),
  weight: optional(Flag.String("weight"), "The column or attribute of the weights", "COL"),
  unweighted: yes("unweighted", "Give every edge the weight 1"),
  encoding: optional(
    Flag.String("encoding"),
    "The code page of a file that is not Unicode, such as windows-1252",
    "NAME",
  ),
  header: optional(
    Flag.Boolean("header"),
    "Whether the first row of a table names its columns, where the file leaves it open",
  ),
  decimalComma: optional(Flag.Boolean("decimal-comma"), "Read 1,5 as one and a half, where the file leaves it open"),
  member: optional(Flag.String("member"), "The graph's name in an archive that holds several", "NAME"),
  maxBytes: optional(sizeFlag("max-bytes"), "Refuse a graph file that unpacks to more than this", "SIZE"),
  vertexId: optional(Flag.String("vertex-id"), "The attribute of vertices that holds their ids", "ATTRIBUTE"),
  closedAbove: optional(Flag.Finite("closed-above"), "An edge that weighs more is closed, and gives no arc", "W"),
  strict: yes("strict", "Make every warning about the graph's file an error"),
}

/** Each key is its flag's name in camel case, so `asFlags` gives the flags back. */
export const buildFlags = {
  algorithm: optional(
    Flag.Literals("algorithm", ALGORITHMS),
    "All but parapll give the same labeling. auto is the fastest",
  ),
  order: optional(
    Flag.String("order"),
    `${ORDER_METHODS.join(", ")}, or a file of ids, most important first`,
    "METHOD|FILE",
  ),
  threads: optional(Flag.Int("threads"), "Worker threads of a node. All cores by default", "N"),
  ...readingFlags,
  alpha: optional(
    Flag.Finite("alpha"),
    "GLL cleans and commits after this many labels a vertex (4, or measured by auto)",
    "A",
  ),
  beta: optional(Flag.Finite("beta"), "DGLL's supersteps grow by this factor (4)", "B"),
  psi: optional(
    Flag.Finite("psi"),
    "Hybrid leaves PLaNT above this many explored vertices a label (100, or measured by auto)",
    "P",
  ),
  eta: optional(Flag.Int("eta"), "The hubs in the Common Label Table (16, and for auto as many as fit)", "E"),
  peel: optional(Flag.Boolean("peel"), "--no-peel grows trees on the whole graph, exactly as the paper does"),
  maxMemory: optional(
    sizeFlag("max-memory"),
    "The memory that a node may use, such as 8G (90 % of what is free)",
    "SIZE",
  ),
  checkpoint: optional(Flag.Boolean("checkpoint"), "--no-checkpoint writes no checkpoints"),
  checkpointSeconds: optional(
    Flag.Finite("checkpoint-seconds"),
    "The time between checkpoints. By default 3, or an eighth of the time so far if that is longer",
    "S",
  ),
}

export type BuildFlags = Command.Command.Config.Infer<typeof buildFlags>

export function readOptionsOf({
  directed,
  undirected,
  ...reading
}: Command.Command.Config.Infer<typeof readingFlags>): Effect.Effect<ReadOptions, UsageError> {
  if (directed && undirected) return usage("Give --directed or --undirected, not both.")
  if (reading.weight !== undefined && reading.unweighted) return usage("Give --weight or --unweighted, not both.")
  return Effect.succeed({ ...reading, directed: directed || (undirected ? false : undefined) })
}

export function buildOptionsOf(
  file: string,
  output: string,
  flags: BuildFlags,
): Effect.Effect<BuildOptions & { readonly graph: ReadOptions }, UsageError> {
  const reading = Struct.pick(flags, Struct.keys(readingFlags))
  const { order, checkpoint, checkpointSeconds, ...labeling } = Struct.omit(flags, Struct.keys(readingFlags))
  if (file === "-" && order === "-") return usage("The graph and the order cannot both come from standard input.")
  return Effect.map(readOptionsOf(reading), (options) => ({
    ...labeling,
    graph: { file, ...options },
    order: order === undefined ? undefined : (ORDER_METHODS.find((method) => method === order) ?? { file: order }),
    checkpointSeconds: checkpoint === false ? Infinity : checkpointSeconds,
    output,
  }))
}
