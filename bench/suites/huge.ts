import { readFileSync, statSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { type Bench, HUBLABEL } from "../support/bench.ts"
import { mebibytes, nanoseconds, paragraphs, table, time, whole } from "../support/markdown.ts"
import { measure, succeeded } from "../support/measure.ts"
import { queryTimes } from "./queries.ts"

/** On a million vertices that makes some 5 GiB of labels, past the 4 GiB at which WebAssembly's memory ends. */
const MOVED_VERTICES = 1200

/** A good order with its last vertices moved to the front. They cover hardly a path, so each is a hub of most. */
async function poorOrder(bench: Bench): Promise<string> {
  const ids = readFileSync(await bench.order(bench.largeGraph), "utf8")
    .trim()
    .split("\n")
  const moved = ids.splice(-MOVED_VERTICES)
  const path = join(bench.scratch, "poor.order")
  writeFileSync(path, `${moved.concat(ids).join("\n")}\n`)
  return path
}

export async function run(bench: Bench): Promise<string> {
  const flags = ["--order", await poorOrder(bench)]
  const plain = await bench.build(bench.largeGraph, [...flags, "--no-checkpoint"])
  const { report, seconds, peakBytes } = await bench.build(bench.largeGraph, flags)
  const verdict = succeeded(await measure([...HUBLABEL, "verify", bench.output, "--samples=2"])).stdout.trim()
  const { singleNs } = await queryTimes(bench.output, 1)
  return paragraphs(
    table(
      ["Labels", "Index", "Whole build", "Without checkpoints", "Peak memory", "Query"],
      [
        [
          whole(report.labels),
          mebibytes(statSync(bench.output).size),
          time(seconds),
          time(plain.seconds),
          mebibytes(peakBytes),
          nanoseconds(singleNs),
        ],
      ],
    ),
    `\`verify\`: ${verdict}.`,
  )
}
