import { type Bench, HUBLABEL } from "../support/bench.ts"
import { type Cell, nanoseconds, ratio, table, time } from "../support/markdown.ts"
import { bySeconds, measure, medians, succeeded } from "../support/measure.ts"

export interface QueryTimes {
  readonly scalarNs: number
  readonly singleNs: number
  readonly batchNs: number
}

export async function queryTimes(index: string, threads: number): Promise<QueryTimes> {
  return JSON.parse(succeeded(await measure([...HUBLABEL, "bench", index, `--threads=${threads}`, "--json"])).stdout)
}

/** Uniform random pairs, against a scalar merge of the same labels. */
export async function run(bench: Bench): Promise<string> {
  const rows: Cell[][] = []
  for (const name of bench.graphs) {
    const index = await bench.index(name)
    const contenders = [1, 2].map((threads) => () => queryTimes(index, threads))
    const [one, two] = await medians(bench.runs, contenders, (times) => times.batchNs)
    const [oneOff] = await medians(
      bench.runs,
      [() => measure([...HUBLABEL, "query", index, "1", "1000"]).then(succeeded)],
      bySeconds,
    )
    rows.push([
      name,
      nanoseconds(one.scalarNs),
      `${nanoseconds(one.singleNs)}, **${ratio(one.scalarNs, one.singleNs)}**`,
      `${nanoseconds(one.batchNs)}, **${ratio(one.scalarNs, one.batchNs)}**`,
      nanoseconds(two.batchNs),
      time(oneOff.seconds),
    ])
  }
  return table(["Graph", "Scalar merge", "Single", "Batch", "Batch on 2 threads", "One `query` process"], rows)
}
