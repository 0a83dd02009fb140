import { statSync } from "node:fs"
import type { Bench, Built } from "../support/bench.ts"
import { type Cell, mebibytes, ratio, table, time, whole } from "../support/markdown.ts"
import { type Measured, medians } from "../support/measure.ts"

/** The whole `build` process against the authors' GLL, both with the reference order and two threads. */
export async function run(bench: Bench): Promise<string> {
  const rows: Cell[][] = []
  for (const name of bench.graphs) {
    const contenders = [
      () => bench.peerGll(name),
      () => bench.buildInOrder(name, ["--algorithm=gll", "--no-peel"]),
      () => bench.buildInOrder(name, []),
    ]
    const results = await medians(bench.runs, contenders, (result) => result?.seconds ?? 0)
    const [peer, paper, ours] = results as [Measured | undefined, Built, Built]
    const { labels, vertices, arcs } = ours.report
    const graphBytes = 4 * (vertices + 1) + 8 * arcs
    rows.push([
      name,
      whole(labels),
      time(peer?.seconds),
      time(ours.seconds),
      `**${ratio(peer?.seconds, ours.seconds)}**`,
      `${time(paper.seconds)}, ${ratio(peer?.seconds, paper.seconds)}`,
      mebibytes(peer?.peakBytes),
      mebibytes(ours.peakBytes),
      ((statSync(bench.output).size - graphBytes) / labels).toFixed(2),
    ])
  }
  return table(
    [
      "Graph",
      "Labels",
      "C++ GLL",
      "hublabel",
      "Ratio",
      "`gll --no-peel`",
      "C++ memory",
      "Our memory",
      "Bytes a label, graph aside",
    ],
    rows,
  )
}
