// Everything that a fresh clone needs, given only Node 20 and npm. Each step is skipped when it has nothing to do.
import { execFileSync } from "node:child_process"
import { existsSync, readFileSync } from "node:fs"

const TOOLS = ".tools"
const PNPM = `${TOOLS}/node_modules/pnpm`

// `npm install -g` passes its settings on to lifecycle scripts, where they would make our own installs global too.
const INHERITED = /^npm_config_(global|location|prefix|force|dry_run|omit|include|production)$/i
const env = { ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !INHERITED.test(name))), CI: "true" }

/** Standard output is kept for the results of `npm start`. */
function run(program, ...args) {
  execFileSync(program, args, { env, stdio: ["ignore", process.stderr, process.stderr] })
}

const readJson = (path) => JSON.parse(readFileSync(path, "utf8"))
const sameFile = (a, b) => existsSync(b) && readFileSync(a).equals(readFileSync(b))

const { packageManager } = readJson("package.json")
if (!existsSync(`${PNPM}/package.json`) || `pnpm@${readJson(`${PNPM}/package.json`).version}` !== packageManager) {
  run("npm", "install", "--prefix", TOOLS, "--no-save", "--no-audit", "--no-fund", packageManager)
}
if (!sameFile("pnpm-lock.yaml", "node_modules/.pnpm/lock.yaml") || !existsSync("node_modules/.bin/node")) {
  run(process.execPath, `${PNPM}/bin/pnpm.cjs`, "install", "--frozen-lockfile", "--prod=false")
}
run(process.execPath, "scripts/bundle.mjs")
