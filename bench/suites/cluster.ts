import type { BuildReport, NodeReport } from "@hublabel/actors"
import type { Bench } from "../support/bench.ts"
import { chart } from "../support/chart.ts"
import { type Cell, mebibytes, paragraphs, table, time } from "../support/markdown.ts"
import { busiestSeconds, most } from "./scaling.ts"

const ALGORITHMS = ["auto", "hybrid", "plant", "dgll", "parapll"]
const NODES = [1, 4, 16]
const LIMIT_SECONDS = 240

const peakBytes = (report: BuildReport): number => most(report, (node) => node.peakMemoryBytes)
const sent = ({ nodes }: BuildReport): number => nodes.reduce((sum, node) => sum + node.sentBytes, 0)

/** What each algorithm sends, computes and holds, as nodes of one thread are added. */
export async function run(bench: Bench): Promise<string> {
  const [name] = bench.graphs
  const rows: Cell[][] = []
  const reports: Array<Array<BuildReport | undefined>> = []
  for (const algorithm of ALGORITHMS) {
    reports.push([])
    for (const nodes of NODES) {
      const flags = [`--algorithm=${algorithm}`, `--nodes=${nodes}`, "--threads=1", "--no-checkpoint"]
      const report = (await bench.tryBuild(name, [...flags, "--order", await bench.order(name)], LIMIT_SECONDS))?.report
      reports[reports.length - 1].push(report)
      const share = (key: keyof NodeReport): string =>
        report ? `${((nodes * most(report, (node) => node[key])) / report.labels).toFixed(2)}/${nodes}` : "–"
      rows.push([
        algorithm,
        nodes,
        report?.averageLabelSize.toFixed(1) ?? `over ${LIMIT_SECONDS} s`,
        mebibytes(report && sent(report)),
        time(report && busiestSeconds(report)),
        mebibytes(report && peakBytes(report)),
        share("labels"),
        share("heldLabels"),
      ])
    }
  }
  const measures: ReadonlyArray<readonly [string, (report: BuildReport) => number]> = [
    ["MiB sent by all nodes", (report) => sent(report) / 2 ** 20],
    ["CPU seconds of the busiest node", busiestSeconds],
    ["Peak MiB of a node", (report) => peakBytes(report) / 2 ** 20],
  ]
  const panels = measures.map(([title, of]) => ({
    title,
    categories: NODES.map((nodes) => `${nodes} node${nodes > 1 ? "s" : ""}`),
    series: reports.map((line) => line.map((report) => report && of(report))),
  }))
  return paragraphs(
    bench.chart("cluster.svg", "Traffic, CPU time and memory by node count", chart(ALGORITHMS, panels, true)),
    table(
      [
        "Algorithm",
        "Nodes",
        "Labels a vertex",
        "Sent by all",
        "Busiest node's CPU",
        "Peak memory of a node",
        "Largest shard",
        "Labels held",
      ],
      rows,
    ),
  )
}
