import type { Bench } from "../support/bench.ts"
import { type Cell, ratio, table, time } from "../support/markdown.ts"
import { bySeconds, medians } from "../support/measure.ts"

const SETTINGS = [
  "auto",
  "gll --alpha 1",
  "gll --alpha 4",
  "gll --alpha 16",
  "lcc",
  "hybrid --psi 2",
  "hybrid --psi 5",
  "hybrid --psi 100",
]

/** `auto` against settings picked by hand, as whole builds. */
export async function run(bench: Bench): Promise<string> {
  const rows: Cell[][] = []
  for (const name of bench.graphs) {
    const contenders = SETTINGS.map((setting) => () => bench.buildInOrder(name, ["--algorithm", ...setting.split(" ")]))
    const [auto, ...picked] = (await medians(bench.runs, contenders, bySeconds)).map(bySeconds)
    rows.push([name, ...[auto, ...picked].map(time), `**${ratio(auto, Math.min(...picked))}**`])
  }
  return table(["Graph", ...SETTINGS.map((setting) => `\`${setting}\``), "`auto` over the best"], rows)
}
