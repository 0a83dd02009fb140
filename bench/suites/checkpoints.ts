import type { Bench } from "../support/bench.ts"
import { type Cell, table, time } from "../support/markdown.ts"

/** The share of a build for which it stands still to write checkpoints. */
export async function run(bench: Bench): Promise<string> {
  const [first] = bench.graphs
  const builds = [
    [first, []],
    [first, ["--nodes=2"]],
    [first, ["--algorithm=plant", "--no-peel", "--order", await bench.order(first)]],
    [bench.largeGraph, []],
  ] as const
  const rows: Cell[][] = []
  for (const [name, flags] of builds) {
    const { total, checkpoint } = (await bench.build(name, flags)).report.seconds
    const label = [name.split(".")[0], ...flags.slice(0, 2)].join(" ")
    rows.push([`\`${label}\``, time(total), time(checkpoint), `**${((100 * checkpoint) / total).toFixed(1)} %**`])
  }
  return table(["Build", "Total", "Checkpoints", "Share"], rows)
}
