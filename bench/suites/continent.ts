import { appendFileSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import type { BuildReport } from "@hublabel/actors"
import { type Graph, parseGraph, seededRandom } from "@hublabel/core"
import * as Effect from "effect/Effect"
import { type Bench, HUBLABEL } from "../support/bench.ts"
import { type Cell, mebibytes, paragraphs, ratio, table, time, whole } from "../support/markdown.ts"
import { measure, succeeded } from "../support/measure.ts"
import { startReady } from "../support/start-ready.ts"
import { busiestSeconds, heldShare, most } from "./scaling.ts"

const COPIES = 10
const NODES = 4
const SERVED_PAIRS = 10
/** Roads between one copy and the next. */
const CROSSINGS = 16

/** Writes copies of a symmetric graph in a row, as an edge list. Each one's last vertices meet the next one's first. */
function writeCopies({ vertexCount, offsets, heads, weights }: Graph, path: string): void {
  const random = seededRandom(1)
  const nearBorder = (): number => Math.floor((random() * vertexCount) / 200)
  writeFileSync(path, "")
  for (let copy = 0, first = 0; copy < COPIES; copy++, first += vertexCount) {
    const lines: string[] = []
    for (let vertex = 0; vertex < vertexCount; vertex++) {
      for (let arc = offsets[vertex]; arc < offsets[vertex + 1]; arc++) {
        if (vertex < heads[arc]) lines.push(`${first + vertex} ${first + heads[arc]} ${weights[arc]}\n`)
      }
    }
    for (let road = 0; copy > 0 && road < CROSSINGS; road++)
      lines.push(`${first - 1 - nearBorder()} ${first + nearBorder()} ${weights[0]}\n`)
    appendFileSync(path, lines.join(""))
  }
}

/** Returns the number of pairs on which the service and the shards on disk agree, which must be all. */
const serveAndAsk = Effect.fnUntraced(function* (bench: Bench, vertices: number) {
  const said = yield* startReady([
    ...HUBLABEL,
    "serve",
    bench.output,
    "--name=continent",
    "--mode=qfdl",
    `--nodes=${NODES}`,
  ])
  const random = seededRandom(2)
  const vertex = (): number => Math.floor(random() * vertices)
  const pairs = Array.from({ length: SERVED_PAIRS }, () => [String(vertex()), String(vertex())])
  for (const pair of pairs) {
    const ask = (...target: string[]): Effect.Effect<string> =>
      Effect.promise(async () => succeeded(await measure([...HUBLABEL, "query", ...target, ...pair])).stdout)
    const answer = yield* ask("continent", `--nats=${/nats:\/\/[\d.:]+/.exec(said)?.[0]}`)
    if (answer !== (yield* ask(bench.output))) throw new Error(`The service is wrong for ${pair.join(" to ")}.`)
  }
  return pairs.length
})

function rowsOf(what: string, alone: BuildReport, cluster: BuildReport): Cell[][] {
  const peakOf = (report: BuildReport): string => mebibytes(most(report, (node) => node.peakMemoryBytes))
  return [
    [what, 1, time(busiestSeconds(alone)), peakOf(alone), heldShare(alone), "–", "–"],
    [
      what,
      NODES,
      `${time(busiestSeconds(cluster))}, **${ratio(busiestSeconds(alone), busiestSeconds(cluster))}**`,
      peakOf(cluster),
      heldShare(cluster),
      mebibytes(most(cluster, (node) => node.receivedBytes)),
      cluster.nodes[0].collectives,
    ],
  ]
}

/** Ten copies of the largest graph, with no order given: on one machine, and on nodes with too little memory for that. */
export async function run(bench: Bench): Promise<string> {
  const graph = join(bench.scratch, "continent.txt")
  writeCopies(parseGraph(readFileSync(await bench.graph(bench.largeGraph))).graph, graph)
  const build = (...flags: string[]): ReturnType<typeof measure> => {
    rmSync(bench.output, { recursive: true, force: true })
    return measure([
      ...HUBLABEL,
      "build",
      graph,
      "--undirected",
      "-o",
      bench.output,
      "--threads=1",
      "--no-checkpoint",
      "--json",
      ...flags,
    ])
  }
  const report = async (...flags: string[]): Promise<BuildReport> => JSON.parse(succeeded(await build(...flags)).stdout)
  const alone = await report()
  // What one machine took, less half of its index.
  const limitBytes = alone.nodes[0].peakMemoryBytes - statSync(bench.output).size / 2
  const limit = `--max-memory=${Math.ceil(limitBytes / 2 ** 20)}M`
  const refused = await build(limit)
  if (!refused.stderr.includes("Raise --max-memory")) throw new Error(`One machine did not refuse ${limit}.`)
  const cluster = await report(limit, `--nodes=${NODES}`)
  const verdict = succeeded(await measure([...HUBLABEL, "verify", bench.output, "--samples=2"])).stdout.trim()
  const served = await Effect.runPromise(Effect.scoped(serveAndAsk(bench, alone.vertices)))
  const order = join(bench.scratch, "continent.order")
  writeFileSync(order, succeeded(await measure([...HUBLABEL, "order", bench.output])).stdout)
  const aloneInOrder = await report("--order", order)
  const clusterInOrder = await report("--order", order, limit, `--nodes=${NODES}`)
  if ([cluster, aloneInOrder, clusterInOrder].some(({ digest }) => digest !== alone.digest))
    throw new Error("The digests differ.")
  const header = [`${whole(alone.vertices)} vertices, ${whole(alone.labels)} labels`, "Nodes", "Busiest node's CPU"]
  return paragraphs(
    table(
      [...header, "Peak memory", "Labels held", "Received", "Barriers"],
      [...rowsOf("No order given", alone, cluster), ...rowsOf("Order given", aloneInOrder, clusterInOrder)],
    ),
    `The nodes ran under \`${limit}\`, under which one machine refuses the build. \`verify\` on the shards: ${verdict}. Served by QFDL on ${NODES} nodes, ${served} random pairs equal those read from the shards.`,
  )
}
