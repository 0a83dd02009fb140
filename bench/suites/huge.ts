import { readFileSync, statSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { degrees, idOf, parseGraph } from "@hublabel/core"
import { type Bench, HUBLABEL } from "../support/bench.ts"
import { mebibytes, nanoseconds, paragraphs, table, time, whole } from "../support/markdown.ts"
import { measure, succeeded } from "../support/measure.ts"

/** On a million vertices that makes some 700 million labels. */
const MOVED_VERTICES = 600

/** A good order with dead ends moved to the front. No path leads through one, so each is a hub of every vertex. */
async function poorOrder(bench: Bench): Promise<string> {
  const { graph } = parseGraph(readFileSync(await bench.graph(bench.largeGraph)))
  const degree = degrees(graph)
  const byDegree = Array.from(degree.keys()).sort((a, b) => degree[a] - degree[b])
  const moved = byDegree.slice(0, MOVED_VERTICES).map((vertex) => idOf(graph.ids, vertex))
  const good = await bench.orderIds(bench.largeGraph)
  const path = join(bench.scratch, "poor.order")
  writeFileSync(path, `${[...new Set([...moved, ...good])].join("\n")}\n`)
  return path
}

export async function run(bench: Bench): Promise<string> {
  const flags = ["--order", await poorOrder(bench)]
  const plain = await bench.build(bench.largeGraph, [...flags, "--no-checkpoint"])
  const { report, seconds, peakBytes } = await bench.build(bench.largeGraph, flags)
  const verdict = succeeded(await measure([...HUBLABEL, "verify", bench.output, "--samples=2"])).stdout.trim()
  const { singleNs, scalarNs } = JSON.parse(
    succeeded(await measure([...HUBLABEL, "bench", bench.output, "--threads=1", "--json"])).stdout,
  )
  return paragraphs(
    table(
      ["Labels", "Index", "Whole build", "Without checkpoints", "Peak memory", "Query", "With the scalar twin"],
      [
        [
          whole(report.labels),
          mebibytes(statSync(bench.output).size),
          time(seconds),
          time(plain.seconds),
          mebibytes(peakBytes),
          nanoseconds(singleNs),
          nanoseconds(scalarNs),
        ],
      ],
    ),
    `\`verify\`: ${verdict}.`,
  )
}
