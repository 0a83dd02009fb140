import { appendFileSync, readFileSync, statSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { parseGraph } from "@hublabel/core"
import type { Bench } from "../support/bench.ts"
import { type Cell, mebibytes, ratio, table, time } from "../support/markdown.ts"
import { bySeconds, measure, medians, succeeded } from "../support/measure.ts"

const READ_GRAPH = join(import.meta.dirname, "../support/read-graph.ts")
const COPIES = 10

interface Format {
  readonly name: string
  readonly head: (vertices: number, arcs: number) => string
  readonly arc: (from: number, to: number, weight: number) => string
}

const FORMATS: ReadonlyArray<Format> = [
  {
    name: "DIMACS",
    head: (vertices, arcs) => `p sp ${vertices} ${arcs}\n`,
    arc: (from, to, weight) => `a ${from} ${to} ${weight}\n`,
  },
  {
    name: "CSV with text ids",
    head: () => "source,target,length\n",
    arc: (from, to, weight) => `"n${from}","n${to}",${weight / 10}\n`,
  },
]

/** Reading a graph and ten copies of it side by side, each in a new process. */
export async function run(bench: Bench): Promise<string> {
  const { vertexCount, offsets, heads, weights } = parseGraph(readFileSync(await bench.graph(bench.graphs[0]))).graph
  const rows: Cell[][] = []
  for (const format of FORMATS) {
    const files = [1, COPIES].map((copies) => {
      const file = join(bench.scratch, `copies-${copies}`)
      writeFileSync(file, format.head(copies * vertexCount, copies * heads.length))
      for (let first = 1; first <= copies * vertexCount; first += vertexCount) {
        let text = ""
        for (let tail = 0; tail < vertexCount; tail++) {
          for (let arc = offsets[tail]; arc < offsets[tail + 1]; arc++)
            text += format.arc(first + tail, first + heads[arc], weights[arc])
        }
        appendFileSync(file, text)
      }
      return file
    })
    const contenders = files.map(
      (file) => async (): Promise<{ seconds: number; bytes: number }> =>
        JSON.parse(succeeded(await measure([process.execPath, READ_GRAPH, file])).stdout),
    )
    const [one, ten] = await medians(bench.runs, contenders, bySeconds)
    rows.push([
      `${format.name}, ${mebibytes(statSync(files[0]).size)}`,
      time(one.seconds),
      `${time(ten.seconds)}, **${ratio(ten.seconds, one.seconds)}**`,
      mebibytes(one.bytes),
      `${mebibytes(ten.bytes)}, **${ratio(ten.bytes, one.bytes)}**`,
    ])
  }
  return table([`${bench.graphs[0]} as`, "Time", "Ten times the size", "Memory added", "Ten times the size"], rows)
}
