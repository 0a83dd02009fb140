import { type Bench, labelingSeconds } from "../support/bench.ts"
import { chart, type Panel } from "../support/chart.ts"
import { type Cell, paragraphs, table, time } from "../support/markdown.ts"

const ALGORITHMS = ["pll", "parapll", "lcc", "gll", "plant", "hybrid", "auto"]
const LIMIT_SECONDS = 60

/** The paper's shared-memory table: each algorithm on the whole graph, and then on the peeled one. */
export async function run(bench: Bench): Promise<string> {
  const rows: Cell[][] = []
  const panels: Panel[] = []
  for (const name of bench.graphs) {
    const series: Array<Array<number | undefined>> = [[], []]
    for (const algorithm of ALGORITHMS) {
      const flags = ["--order", await bench.order(name), `--algorithm=${algorithm}`, "--threads=2", "--no-checkpoint"]
      const whole = (await bench.tryBuild(name, [...flags, "--no-peel"], LIMIT_SECONDS))?.report
      const peeled = algorithm === "parapll" ? undefined : (await bench.tryBuild(name, flags, LIMIT_SECONDS))?.report
      const totals = [whole, peeled].map((report) => report && labelingSeconds(report))
      for (const [at, total] of totals.entries()) series[at].push(total)
      const overLimit = `over ${LIMIT_SECONDS} s`
      rows.push([
        name,
        algorithm,
        (whole ?? peeled)?.averageLabelSize.toFixed(3) ?? "–",
        time(whole?.seconds.grow),
        time(whole?.seconds.clean),
        time(whole?.seconds.commit),
        whole === undefined ? overLimit : time(totals[0]),
        peeled === undefined && algorithm !== "parapll" ? overLimit : time(totals[1]),
      ])
    }
    panels.push({ title: `${name}: seconds of labeling`, categories: ALGORITHMS, series })
  }
  return paragraphs(
    bench.chart(
      "algorithms.svg",
      "Labeling time of each algorithm",
      chart(["whole graph", "peeled (the default)"], panels, false),
    ),
    table(
      [
        "Graph",
        "Algorithm",
        "Labels a vertex",
        "Construction",
        "Cleaning",
        "Commit",
        "Labeling",
        "Labeling when peeled",
      ],
      rows,
    ),
  )
}
