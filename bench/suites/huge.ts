import { statSync } from "node:fs"
import { type Bench, HUBLABEL } from "../support/bench.ts"
import { mebibytes, nanoseconds, paragraphs, table, time, whole } from "../support/markdown.ts"
import { measure, succeeded } from "../support/measure.ts"
import { queryTimes } from "./queries.ts"

/** A poor order on a large graph, for a labeling past the 4 GiB at which WebAssembly's memory ends. */
export async function run(bench: Bench): Promise<string> {
  const { report, seconds, peakBytes } = await bench.build(bench.largeGraph, ["--order=degree"])
  const verdict = succeeded(await measure([...HUBLABEL, "verify", bench.output, "--samples=2"])).stdout.trim()
  const { singleNs } = await queryTimes(bench.output, 1)
  return paragraphs(
    table(
      ["Labels", "Index", "Whole build", "Of that, checkpoints", "Peak memory", "Query"],
      [
        [
          whole(report.labels),
          mebibytes(statSync(bench.output).size),
          time(seconds),
          time(report.seconds.checkpoint),
          mebibytes(peakBytes),
          nanoseconds(singleNs),
        ],
      ],
    ),
    `\`verify\`: ${verdict}.`,
  )
}
