import { join } from "node:path"
import { type Bench, type Built, HUBLABEL } from "../support/bench.ts"
import { type Cell, mebibytes, nanoseconds, paragraphs, ratio, table, time } from "../support/markdown.ts"
import { bySeconds, measure, medians, succeeded } from "../support/measure.ts"
import { queryTimes } from "./queries.ts"

/** Whole builds with no order given, how they scale to a large graph, and HC2L beside them. */
export async function run(bench: Bench): Promise<string> {
  const names = bench.allGraphs
  const builds = await medians(
    bench.runs,
    names.map((name) => () => bench.build(name, [])),
    bySeconds,
  )
  const verdict = succeeded(await measure([...HUBLABEL, "verify", bench.output])).stdout.trim()
  const perLabel = (built: Built, amount: (of: Built) => number): string =>
    ratio(amount(built) / built.report.labels, amount(builds[0]) / builds[0].report.labels)
  const rows: Cell[][] = []
  for (const [at, built] of builds.entries()) {
    const peer = bench.graphs.includes(names[at]) ? await bench.peerGll(names[at]) : undefined
    rows.push([
      names[at].split(".")[0],
      `**${built.report.averageLabelSize.toFixed(2)}**`,
      time(built.seconds),
      time(built.report.seconds.order),
      time(peer?.seconds),
      mebibytes(built.peakBytes),
      perLabel(built, bySeconds),
      perLabel(built, ({ peakBytes }) => peakBytes),
    ])
  }
  const relative = (what: string): string => `${what} a label, against ${names[0]}`
  return paragraphs(
    table(
      [
        "Graph",
        "Labels a vertex",
        "Whole build",
        "Of that, ordering",
        "C++ GLL, given an order",
        "Memory",
        relative("Time"),
        relative("Memory"),
      ],
      rows,
    ),
    `\`verify\` on ${rows[rows.length - 1][0]}: ${verdict}.`,
    await besideHc2l(bench, names[0]),
  )
}

async function besideHc2l(bench: Bench, name: string): Promise<string> {
  const { hc2l } = bench.peers
  if (hc2l === undefined) return ""
  const index = join(bench.scratch, "hc2l")
  const built = succeeded(await measure([join(hc2l, "index")], { stdin: await bench.graph(name), stdout: index }))
  const { stdout } = succeeded(await measure([join(hc2l, "query")], { stdin: index }))
  const [, queries, seconds] = /ran (\d+) random queries in ([\d.]+)s/.exec(stdout) ?? []
  const ours = await bench.build(name, [])
  const { singleNs, batchNs } = await queryTimes(bench.output, 1)
  return table(
    [name, "Whole build", "Query in a loop", "Query in a batch"],
    [
      [
        "HC2L (C++, undirected graphs only)",
        time(built.seconds),
        nanoseconds((1e9 * Number(seconds)) / Number(queries)),
        "–",
      ],
      ["hublabel", time(ours.seconds), nanoseconds(singleNs), nanoseconds(batchNs)],
    ],
  )
}
