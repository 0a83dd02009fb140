// `npm start`: with arguments it is the CLI, and without it is a short tour on a town that it makes up.
import { spawnSync } from "node:child_process"
import { existsSync, mkdirSync, writeFileSync } from "node:fs"
import { fileURLToPath, pathToFileURL } from "node:url"
import { gridGraph, toDimacs } from "../packages/core/testing/graphs.ts"

const CLI = fileURLToPath(new URL("../dist/cli.js", import.meta.url))
/** Where `npm test` puts nats-server on a machine that has none. */
const UNPACKED_SERVER = fileURLToPath(new URL("../.tools/nats-server/usr/sbin/nats-server", import.meta.url))

function show(...args) {
  console.error(`\n$ hublabel ${args.join(" ")}`)
  const { status } = spawnSync(process.execPath, [CLI, ...args], { stdio: "inherit" })
  if (status !== 0) process.exit(status ?? 1)
}

if (process.argv.length > 2) {
  if (existsSync(UNPACKED_SERVER)) process.env.HUBLABEL_NATS_SERVER ||= UNPACKED_SERVER
  // npm runs scripts in the project's root, but paths are meant from where the user stands.
  process.chdir(process.env.INIT_CWD ?? ".")
  process.argv[1] = CLI
  await import(pathToFileURL(CLI))
} else {
  mkdirSync("example", { recursive: true })
  writeFileSync("example/roads.gr", toDimacs(gridGraph(100, false)))
  console.error("Made example/roads.gr, a town of 100 × 100 crossings.")
  show("build", "example/roads.gr", "-o", "example/roads.hl")
  show("query", "example/roads.hl", "1", "1000")
  show("query", "example/roads.hl", "5050", "9900")
  show("bench", "example/roads.hl")
  console.error("\nNow try your own graph: npm start -- build GRAPH -o INDEX")
}
