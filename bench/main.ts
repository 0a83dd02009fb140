// The benchmarks. docs/benchmarks.md says how to run them, and `--write` puts their results into it.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs"
import { tmpdir } from "node:os"
import { join, resolve } from "node:path"
import { parseArgs } from "node:util"
import { useTestServerBinary } from "@hublabel/actors/testing"
import * as algorithms from "./suites/algorithms.ts"
import * as build from "./suites/build.ts"
import * as checkpoints from "./suites/checkpoints.ts"
import * as cluster from "./suites/cluster.ts"
import * as continent from "./suites/continent.ts"
import * as digests from "./suites/digests.ts"
import * as huge from "./suites/huge.ts"
import * as mpi from "./suites/mpi.ts"
import * as ordering from "./suites/ordering.ts"
import * as queries from "./suites/queries.ts"
import * as reading from "./suites/reading.ts"
import * as scaling from "./suites/scaling.ts"
import * as serving from "./suites/serving.ts"
import * as soak from "./suites/soak.ts"
import * as threads from "./suites/threads.ts"
import * as tuning from "./suites/tuning.ts"
import * as update from "./suites/update.ts"
import { Bench, DOCS } from "./support/bench.ts"

const SUITES: Record<string, (bench: Bench) => Promise<string>> = {
  build: build.run,
  queries: queries.run,
  ordering: ordering.run,
  update: update.run,
  threads: threads.run,
  algorithms: algorithms.run,
  tuning: tuning.run,
  digests: digests.run,
  checkpoints: checkpoints.run,
  huge: huge.run,
  mpi: mpi.run,
  scaling: scaling.run,
  continent: continent.run,
  cluster: cluster.run,
  serving: async (bench) => serving.run({ index: await bench.index(bench.graphs[0]), scratch: bench.scratch }),
  soak: ({ scratch }) => soak.run({ scratch }),
  reading: reading.run,
}

const NEED_SERVER = ["checkpoints", "mpi", "scaling", "continent", "cluster", "serving", "soak"]

const USAGE = `npm run bench -- [SUITE… | all] [--data DIR] [--graphs NY,SKIT,WND] [--runs N] [--write]
                 [--gll BINARY] [--hybrid BINARY] [--hc2l DIR] [--dhl DIR] [--pll BINARY] [--release DIR]
Suites: ${Object.keys(SUITES).join(", ")}. The default is build and queries.`

const text = { type: "string" } as const
const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    data: text,
    graphs: text,
    runs: text,
    gll: text,
    hybrid: text,
    hc2l: text,
    dhl: text,
    pll: text,
    release: text,
    write: { type: "boolean" },
    help: { type: "boolean" },
  },
})
const names = positionals.includes("all")
  ? Object.keys(SUITES)
  : positionals.length > 0
    ? positionals
    : ["build", "queries"]
const runs = Number(values.runs ?? 3)
if (values.help || names.some((name) => !Object.hasOwn(SUITES, name)) || !(runs >= 1)) {
  console.error(USAGE)
  process.exit(values.help ? 0 : 2)
}

/** npm runs scripts in the project's root, but paths are meant from where the user stands. */
const path = (given: string | undefined): string | undefined => given && resolve(process.env.INIT_CWD ?? ".", given)

function writeSection(name: string, markdown: string): void {
  const page = join(DOCS, "benchmarks.md")
  const section = new RegExp(`(<!-- ${name} -->\\n).*?(<!-- /${name} -->)`, "s")
  writeFileSync(
    page,
    readFileSync(page, "utf8").replace(section, (_, open, close) => `${open}${markdown}\n${close}`),
  )
}

const scratch = mkdtempSync(join(tmpdir(), "hublabel-bench-"))
const bench = new Bench({
  scratch,
  runs,
  data: path(values.data),
  graphs: values.graphs?.split(","),
  peers: {
    gll: path(values.gll),
    hybrid: path(values.hybrid),
    hc2l: path(values.hc2l),
    dhl: path(values.dhl),
    pll: path(values.pll),
    release: path(values.release),
  },
  charts: values.write ? DOCS : undefined,
})
try {
  if (names.some((name) => NEED_SERVER.includes(name))) useTestServerBinary()
  for (const name of names) {
    const markdown = (await SUITES[name](bench)).trim()
    console.log(`\n## ${name}\n\n${markdown}`)
    if (values.write) writeSection(name, markdown)
  }
} catch (error) {
  console.error(error instanceof Error ? error.message : error)
  process.exitCode = 1
} finally {
  rmSync(scratch, { recursive: true, force: true })
}
