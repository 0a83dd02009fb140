import { readFileSync, writeFileSync } from "node:fs"
import { join, resolve } from "node:path"
import { IndexReader, memorySource } from "@hublabel/core"
import { type Bench, HUBLABEL, hublabelIn } from "../support/bench.ts"
import { type Cell, nanoseconds, paragraphs, ratio, table, time } from "../support/markdown.ts"
import { bySeconds, measure, medians, succeeded } from "../support/measure.ts"

const CHECKOUT = resolve(import.meta.dirname, "../..")
const RACE = [process.execPath, "--expose-gc", resolve(import.meta.dirname, "../support/query-race.ts")]
const OTHER_KINDS = {
  chain: "Chain",
  rank16: "Rank 16",
  rank128: "Rank 128",
  rank1024: "Rank 1,024",
  matrix30: "30 × 30",
  matrix1000: "1000 × 1000",
  nearest: "Nearest",
  prepared: "Prepared",
  path: "Path",
}

type Times = Readonly<Record<string, number>>

const race = async <A>(...args: string[]): Promise<A> => JSON.parse(succeeded(await measure([...RACE, ...args])).stdout)

const duration = (ns: number): string =>
  ns < 1e4 ? nanoseconds(ns) : ns < 1e7 ? `${(ns / 1e3).toFixed(0)} µs` : `${(ns / 1e6).toFixed(1)} ms`

/** Every kind of query on the default build of each graph, beside the release and HC2L where those were given. */
export async function run(bench: Bench): Promise<string> {
  const { release } = bench.peers
  const speeds: Cell[][] = []
  const others: Cell[][] = []
  const sizes: Cell[][] = []
  let beside = ""
  for (const name of bench.graphsOr(["NY", "FLA", "SKIT", "Slashdot", "WND", "fortaleza", "boston"])) {
    const contenders = [[CHECKOUT, await bench.defaultIndex(name, CHECKOUT)]]
    if (release !== undefined) contenders.push([release, await bench.defaultIndex(name, release)])
    const [ours, theirs] = await race<Times[]>("race", ...contenders.flat())
    const cell = (kind: string): string => `${duration(ours[kind])}, **${ratio(theirs?.[kind], ours[kind])}**`
    speeds.push([name, cell("single"), cell("batch")])
    others.push([name, ...Object.keys(OTHER_KINDS).map(cell)])
    sizes.push([name, ...(await sizesOf(bench, contenders))])
    if (name === "NY") beside = await besideHc2l(bench, name, contenders[0])
  }
  const opening = ["Opening", "The release's", "Bytes a label in the file", "In memory", "The release's, in memory"]
  return paragraphs(
    table(["Graph", "Single", "In a batch"], speeds),
    beside,
    table(["Graph", ...Object.values(OTHER_KINDS)], others),
    table(["Graph", ...opening], sizes),
    await fromDisk(bench),
  )
}

async function sizesOf(bench: Bench, contenders: string[][]): Promise<Cell[]> {
  const opens = contenders.map((contender) => () => race<{ seconds: number; labelBytes: number }>("open", ...contender))
  const [ours, theirs] = await medians(2 * bench.runs + 1, opens, bySeconds)
  const { info, sections } = new IndexReader(memorySource(readFileSync(contenders[0][1]), "The index")).metadata
  const fileBytes = [sections.rows, sections.rowStarts, sections.order].reduce(
    (sum, part) => sum + Number(part?.bytes),
    0,
  )
  const perLabel = (bytes: number | undefined): string => (bytes === undefined ? "–" : (bytes / info.labels).toFixed(2))
  return [time(ours.seconds), time(theirs?.seconds), ...[fileBytes, ours.labelBytes, theirs?.labelBytes].map(perLabel)]
}

async function besideHc2l(bench: Bench, name: string, contender: string[]): Promise<string> {
  const { hc2l } = bench.peers
  if (hc2l === undefined) return ""
  const index = join(bench.scratch, "hc2l")
  succeeded(await measure([join(hc2l, "index")], { stdin: await bench.graph(name), stdout: index }))
  const peer = async (): Promise<Times> => {
    const { stdout } = succeeded(await measure([join(hc2l, "query")], { stdin: index }))
    const [, queries, seconds] = /ran (\d+) random queries in ([\d.]+)s/.exec(stdout) ?? []
    return { single: (1e9 * Number(seconds)) / Number(queries) }
  }
  const own = async (): Promise<Times> => (await race<Times[]>("pairs", ...contender))[0]
  const turns: Array<[theirs: Times, ours: Times]> = []
  while (turns.length < 4 * bench.runs + 1) turns.push([await peer(), await own()])
  // A process is fast or slow for its whole life, by the memory that it happens to get.
  const row = (which: string, place: number): Cell[] => {
    const timeOf = (side: 0 | 1, kind: string): number =>
      turns.map((turn) => turn[side][kind]).sort((a, b) => a - b)[place]
    const cell = (ns: number): string => `${nanoseconds(ns)}, **${ratio(timeOf(0, "single"), ns)}**`
    return [which, nanoseconds(timeOf(0, "single")), cell(timeOf(1, "single")), cell(timeOf(1, "batch"))]
  }
  return table(
    [`${name}, of ${turns.length} processes`, "HC2L (C++, undirected graphs only)", "Single", "In a batch"],
    [row("The fastest", 0), row("The median", turns.length >> 1), row("The slowest", turns.length - 1)],
  )
}

/** Whole processes that ask one query, and a cache of a tenth of the index. */
async function fromDisk(bench: Bench): Promise<string> {
  const name = bench.largeGraph
  const index = await bench.defaultIndex(name, CHECKOUT)
  const { vertices } = JSON.parse(succeeded(await measure([...HUBLABEL, "info", index, "--json"])).stdout)
  const list = join(bench.scratch, "ten.txt")
  writeFileSync(list, Array.from({ length: 10 }, (_, at) => `${1 + Math.floor((vertices * at) / 10)}\n`).join(""))
  const ends = ["1", String(vertices >> 1)]
  const commands = [
    ["query", ...ends],
    ["path", ...ends],
    ["matrix", "--from", list, "--to", list],
  ]
  const once = commands.map(
    ([command, ...args]) =>
      () =>
        measure([...hublabelIn(CHECKOUT), command, index, ...args]).then(succeeded),
  )
  const [query, ...rest] = await medians(2 * bench.runs + 1, once, bySeconds)
  const cached = await race<Times>("cached", CHECKOUT, index)
  const micros = (ns: number): string => `${(ns / 1e3).toFixed(0)} µs`
  return paragraphs(
    table(
      [`One process on ${name}`, "`query`", "`path`", "`matrix`, 10 × 10"],
      [
        [
          "From start to exit",
          time(query.seconds),
          ...rest.map(({ seconds }) => `${time(seconds)}, **${ratio(seconds, query.seconds)}**`),
        ],
      ],
    ),
    table(
      [
        `${name} through a cache of a tenth`,
        "Pairs a second in batches",
        "Single p50",
        "Single p99",
        "Single p99 beside a batch",
      ],
      [
        [
          "Random pairs",
          Math.round(1e9 / cached.batch).toLocaleString("en-US"),
          ...[cached.p50, cached.p99, cached.busyP99].map(micros),
        ],
      ],
    ),
  )
}
