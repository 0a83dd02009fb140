// Makes dist/: the command, the threads' entries, the library and its types. Does nothing while the sources are unchanged.
import { execFileSync } from "node:child_process"
import { createHash } from "node:crypto"
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs"
import { basename, dirname, join, relative } from "node:path"

const STAMP = "node_modules/.hublabel-bundle"
const ON_DEMAND = /^(?:hyparquet|unbzip2-stream|xz-decompress|yauzl|zstddec)/
const ON_FIRST_USE = /^(?:node:.*|papaparse|saxes)$/
const REQUIRE =
  'import{createRequire as _createRequire}from"node:module";const require=_createRequire(import.meta.url);'
const GENERATED = "packages/core/src/support/kernels.generated.ts"

function filesBelow(directory) {
  return readdirSync(directory, { withFileTypes: true }).flatMap((entry) => {
    if (entry.name === "node_modules") return []
    return entry.isDirectory() ? filesBelow(join(directory, entry.name)) : [join(directory, entry.name)]
  })
}

/**
 * Loads Node's modules, and the parsers that few graphs need, when one of their names is first used. A static import
 * would load each at every start, with all that its getters reach. esbuild keeps a CommonJS module's prototype.
 */
const onFirstUse = {
  name: "on-first-use",
  setup: (bundler) => {
    bundler.onResolve({ filter: ON_FIRST_USE }, ({ path, kind, resolveDir }) =>
      kind === "import-statement" ? { path, namespace: "late", pluginData: resolveDir, sideEffects: false } : undefined,
    )
    bundler.onLoad({ filter: /./, namespace: "late" }, ({ path, pluginData }) => ({
      resolveDir: pluginData,
      contents: `let loaded
        module.exports = Object.create(new Proxy({}, { get: (_, name) => (loaded ??= require("${path}"))[name] }))`,
    }))
  },
}

/** msgpackr's optional addon takes 20 ms to load, and pays only where large requests are decoded. */
const withoutAddon = { msgpackr: "./node_modules/msgpackr/index.js" }

/** esbuild leaves other characters in regular expressions, and one makes V8 hold the file in two bytes a character. */
function escapeToAscii(file) {
  const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`
  writeFileSync(file, readFileSync(file, "utf8").replace(/[\u0080-\uffff]/g, escaped))
}

async function bundle(sources) {
  const { build } = await import("esbuild")
  // A package that is imported on demand gets a file of its own, which no start has to parse.
  const onDemand = {}
  const apart = {
    name: "on-demand",
    setup: (bundler) =>
      bundler.onResolve({ filter: ON_DEMAND }, async ({ path, kind, resolveDir }) => {
        if (kind !== "dynamic-import") return undefined
        const name = `${path.replace(/\.js$/, "").replaceAll("/", "-")}.lazy`
        onDemand[name] = (await bundler.resolve(path, { kind: "import-statement", resolveDir })).path
        return { path: `./${name}.js`, external: true }
      }),
  }
  const common = {
    plugins: [apart],
    outdir: "dist",
    bundle: true,
    format: "esm",
    platform: "node",
    target: "node20",
    logLevel: "warning",
  }
  const entries = sources
    .filter((file) => /\.(thread|process)\.ts$/.test(file))
    .map((file) => [basename(file, ".ts"), file])
  // Programs carry their dependencies: that starts several times as fast, and a global install from git gets none.
  const program = async ([name, file]) => {
    const { metafile } = await build({
      ...common,
      plugins: [apart, onFirstUse],
      metafile: true,
      entryPoints: { [name]: file },
      alias: name === "query-worker.thread" ? {} : withoutAddon,
      external: ["msgpackr-extract"],
      minifySyntax: true,
      minifyWhitespace: true,
      lineLimit: 400,
      banner: { js: `#!/usr/bin/env node\n${REQUIRE}` },
    })
    escapeToAscii(`dist/${name}.js`)
    return Object.keys(metafile.inputs)
  }
  const inputs = await Promise.all([["cli", "apps/cli/src/main.ts"], ...entries].map(program))
  chmodSync("dist/cli.js", 0o755)
  // The library shares the application's Effect, and its two entries share their error classes.
  await build({
    ...common,
    entryPoints: ["apps/library/src/index.ts", "apps/library/src/core.ts"],
    external: ["effect", "nats", "msgpackr"],
    splitting: true,
  })
  const lazy = await build({ ...common, metafile: true, entryPoints: onDemand, minify: true, banner: { js: REQUIRE } })
  writeNotices([...inputs.flat(), ...Object.keys(lazy.metafile.inputs)])
}

/** The licences of the packages whose code the bundles carry. */
function writeNotices(inputs) {
  const packages = new Set(inputs.flatMap((file) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(file)?.[0] ?? []))
  const notices = Array.from(packages, (directory) => {
    const { name, version, license, author } = JSON.parse(readFileSync(join(directory, "package.json"), "utf8"))
    const files = readdirSync(directory).filter((file) => /^(licen[cs]e|third_party)/i.test(file))
    const texts = files.map((file) => readFileSync(join(directory, file), "utf8"))
    return `${name} ${version} (${license})\n\n${texts.join("\n") || `By ${author.name ?? author}.\n`}`
  })
  writeFileSync("dist/THIRD_PARTY_NOTICES.txt", notices.join(`\n${"-".repeat(80)}\n\n`))
}

/** Users do not have the workspace's packages, so their names in the declarations become paths. */
function declareTypes() {
  execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "-p", "apps/library"], { stdio: ["ignore", 2, 2] })
  for (const file of filesBelow("dist/types")) {
    const pathTo = (_, name, entry = "mod") => {
      const target = `dist/types/${name === "daemon" ? "apps" : "packages"}/${name}/${entry}.ts`
      return `"./${relative(dirname(file), target)}"`
    }
    const text = readFileSync(file, "utf8")
      .replace(/"@hublabel\/(\w+)(?:\/(\w+))?"/g, pathTo)
      // Only private declarations name it, and a project without the browser's types has no such namespace.
      .replace(/WebAssembly\.Memory\w*/g, "object")
    writeFileSync(file, text.replace(/(["'])(\.[^"']*)\.ts\1/g, '"$2.js"'))
  }
}

const sources = ["packages", "apps", "scripts"]
  .flatMap(filesBelow)
  .filter((file) => !file.endsWith(".test.ts") && !file.endsWith(".generated.ts"))
const hash = createHash("sha256")
for (const file of [...sources, "package.json", "pnpm-lock.yaml"]) hash.update(file).update(readFileSync(file))
const stamp = hash.digest("hex")

if (![STAMP, GENERATED, "dist/cli.js"].every(existsSync) || readFileSync(STAMP, "utf8") !== stamp) {
  rmSync(STAMP, { force: true })
  rmSync("dist", { recursive: true, force: true })
  await import("./compile-simd.mjs")
  await bundle(sources)
  declareTypes()
  writeFileSync(STAMP, stamp)
}
