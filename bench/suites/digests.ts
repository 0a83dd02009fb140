import { ALGORITHMS } from "@hublabel/actors"
import type { Bench } from "../support/bench.ts"
import { type Cell, table, whole } from "../support/markdown.ts"

/** Every canonical algorithm on 1, 2, 3 and 8 threads. It fails unless they all give one digest. */
export async function run(bench: Bench): Promise<string> {
  const rows: Cell[][] = []
  for (const name of bench.graphs) {
    const { report } = await bench.buildInOrder(name, ["--algorithm=pll", "--no-peel"])
    let builds = 1
    for (const algorithm of ALGORITHMS.filter((each) => each !== "parapll")) {
      for (const threads of algorithm === "pll" ? [1] : [1, 2, 3, 8]) {
        const { digest } = (await bench.buildInOrder(name, [`--algorithm=${algorithm}`, `--threads=${threads}`])).report
        if (digest !== report.digest)
          throw new Error(`${algorithm} on ${threads} threads gave ${name} the digest ${digest}, not ${report.digest}.`)
        builds++
      }
    }
    rows.push([name, builds, whole(report.labels), `\`${report.digest}\``])
  }
  return table(["Graph", "Builds", "Labels in each", "Digest of each"], rows)
}
