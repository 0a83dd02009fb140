import { readFileSync } from "node:fs"
import type { BuildReport, NodeReport } from "@hublabel/actors"
import { simulatePacedBuild } from "@hublabel/actors/testing"
import { orderFromIds, parseGraph } from "@hublabel/core"
import type { Bench } from "../support/bench.ts"
import { type Cell, mebibytes, paragraphs, ratio, table, time } from "../support/markdown.ts"
import { medians } from "../support/measure.ts"

const NODES = [1, 4, 16]

type Report = BuildReport<unknown>

export const most = ({ nodes }: Report, of: (node: NodeReport) => number): number => Math.max(...nodes.map(of))

/** The busiest node's CPU time, from the graph in memory to the labels written. */
export const busiestSeconds = (report: Report): number =>
  most(report, (node) => node.cpuSeconds - node.cpuSecondsToRead)

export const heldShare = (report: Report): string =>
  `${((report.nodes.length * most(report, (node) => node.heldLabels)) / report.labels).toFixed(2)}/${report.nodes.length}`

/** What added nodes of one thread take off the busiest one. */
export async function run(bench: Bench): Promise<string> {
  const names = bench.graphsOr(["FLA", "SKIT", "Slashdot"])
  const cases = [
    ...names.map((name) => ({ name, given: true })),
    ...names.filter((name) => name !== "SKIT").map((name) => ({ name, given: false })),
  ]
  const rows: Cell[][] = []
  for (const { name, given } of cases) {
    const flags = ["--threads=1", "--no-checkpoint", ...(given ? ["--order", await bench.order(name)] : [])]
    const builds = NODES.map(
      (nodes) => async () => (await bench.build(name, nodes > 1 ? [...flags, `--nodes=${nodes}`] : flags)).report,
    )
    const [alone, ...clusters] = await medians(bench.runs, builds, busiestSeconds)
    for (const report of clusters) {
      if (report.digest !== alone.digest) throw new Error(`${name} has another digest on ${report.nodes.length} nodes.`)
      rows.push([
        `${name}, ${given ? "order given" : "no order given"}`,
        report.nodes.length,
        time(busiestSeconds(alone)),
        `${time(busiestSeconds(report))}, **${ratio(busiestSeconds(alone), busiestSeconds(report))}**`,
        ratio(
          alone.nodes[0].work,
          most(report, (node) => node.work),
        ),
        heldShare(report),
        mebibytes(most(report, (node) => node.receivedBytes)),
        report.nodes[0].collectives,
      ])
    }
  }
  const header = [
    "Build",
    "Nodes",
    "One machine's CPU",
    "Busiest node's",
    "In counted work",
    "Labels held",
    "Received",
    "Barriers",
  ]
  return paragraphs(table(header, rows), await simulated(bench, names[0]))
}

/** Nodes whose clocks go by counted work. */
async function simulated(bench: Bench, name: string): Promise<string> {
  const { graph } = parseGraph(readFileSync(await bench.graph(name)))
  const order = orderFromIds(graph.ids, await bench.orderIds(name))
  const equal = (nodes: number): number[] => new Array(nodes).fill(1)
  const [one, four, slow, many] = [equal(1), equal(4), [1, 1, 1, 0.25], equal(64)].map((speeds) =>
    simulatePacedBuild({ graph, order, speeds }),
  )
  const work = ({ report }: typeof one): number => most(report, (node) => node.work)
  return table(
    [`${name} in the simulation, order given`, "Measured"],
    [
      ["The busiest of 64 nodes, in counted work", `**${((64 * work(many)) / work(one)).toFixed(2)}/64**`],
      ["The labels that the fullest of them holds", heldShare(many.report)],
      [
        "Their barriers, and what one receives",
        `${many.report.nodes[0].collectives}, ${mebibytes(most(many.report, (node) => node.receivedBytes))}`,
      ],
      ["One of 4 nodes at a quarter of the speed", `**${ratio(slow.millis, four.millis)}** the time`],
    ],
  )
}
