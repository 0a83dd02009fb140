import { rmSync } from "node:fs"
import { runWithMpirun } from "@hublabel/actors/testing"
import { type Bench, HUBLABEL } from "../support/bench.ts"
import { type Cell, ratio, table, time } from "../support/markdown.ts"
import { medians } from "../support/measure.ts"

const LIMIT_MILLIS = 600_000

/** Two ranks of one thread under mpirun, against the authors' Hybrid and against our own build on two threads. */
export async function run(bench: Bench): Promise<string> {
  const [small, large] = [bench.graphs[0], bench.largeGraph]
  const twoRanks = async (name: string, flags: ReadonlyArray<string>): Promise<number> => {
    rmSync(bench.output, { recursive: true, force: true })
    const command = [...HUBLABEL, "node", await bench.graph(name), "-o", bench.output, "--threads=1", ...flags]
    const start = performance.now()
    const { status, stderr } = await runWithMpirun({ nodes: 2, command, timeoutMs: LIMIT_MILLIS })
    if (status !== 0) throw new Error(stderr)
    return (performance.now() - start) / 1000
  }
  const peer = await peerSeconds(bench, small)
  const given = async (name: string): Promise<string[]> => ["--order", await bench.order(name)]
  const cases = [
    [small, "order given", await given(small), peer],
    [small, "order given, `hybrid --no-peel`", [...(await given(small)), "--algorithm=hybrid", "--no-peel"], peer],
    [large, "order given", await given(large), undefined],
    [large, "no order given", [], undefined],
  ] as const
  const rows: Cell[][] = []
  for (const [name, label, flags, theirs] of cases) {
    const contenders = [() => twoRanks(name, flags), async () => (await bench.build(name, flags)).seconds]
    const [ranks, threads] = await medians(bench.runs, contenders, (seconds) => seconds)
    rows.push([
      `${name}, ${label}`,
      time(ranks),
      time(theirs),
      `**${ratio(theirs, ranks)}**`,
      time(threads),
      `**${ratio(ranks, threads)}**`,
    ])
  }
  return table(
    ["Build", "2 ranks × 1 thread", "C++ Hybrid", "C++ over ours", "1 process × 2 threads", "Ranks over threads"],
    rows,
  )
}

/** What it reports for labeling alone. Its exit code says nothing. */
async function peerSeconds(bench: Bench, name: string): Promise<number | undefined> {
  if (bench.peers.hybrid === undefined) return undefined
  const command = [bench.peers.hybrid, ...(await bench.peerArguments(name, 1))]
  const { stdout, stderr } = await runWithMpirun({ nodes: 2, command, timeoutMs: LIMIT_MILLIS })
  const seconds = /Time cost\D*([\d.]+)/.exec(stdout)?.[1]
  if (seconds === undefined) throw new Error(`The authors' Hybrid printed no time:\n${stderr}`)
  return Number(seconds)
}
