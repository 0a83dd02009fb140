import { isAscii } from "node:buffer"
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs"
import { dirname, join } from "node:path"
import { gzipSync } from "node:zlib"
import { gridGraph, toDimacs } from "@hublabel/core/testing"
import { describe, expect, test } from "vitest"
import { CLI, json, run, scratchDirectory, start, startProgram, succeed, until } from "./support/cli.ts"

const cwd = scratchDirectory()
const here = { cwd }
const write = (name: string, content: string | Uint8Array) => writeFileSync(join(cwd, name), content)
write("line.txt", "a b 0.1\nb c 0.2\n")
write("line.order", "b\na\nc\n")
write("town.gr.gz", gzipSync(toDimacs(gridGraph(50, false))))
write("city.gr", toDimacs(gridGraph(130, true)))

test("build, info, labels, order and verify agree with each other", async () => {
  const built = await json(["build", "line.txt", "-o", "line.hl", "--order", "line.order"], here)
  expect(built).toMatchObject({ vertices: 3, arcs: 2, directed: true, labels: 8, averageLabelSize: 8 / 6 })
  expect(built).toMatchObject(await json(["info", "line.hl"], here))
  expect(await succeed(["query", "line.hl", "a", "c"], here)).toBe("0.3\n")
  expect(await succeed(["order", "line.hl"], here)).toBe("b\na\nc\n")
  expect((await succeed(["labels", "line.hl"], here)).split("\n")).toEqual([
    "a\tout\tb\t0.1",
    "a\tout\ta\t0",
    "a\tin\ta\t0",
    "b\tout\tb\t0",
    "b\tin\tb\t0",
    "c\tout\tc\t0",
    "c\tin\tb\t0.2",
    "c\tin\tc\t0",
    "",
  ])
  expect(await succeed(["verify", "line.hl"], here)).toMatch(/^ok: .* 18 distances/)
})

test("a doubt is a warning of inspect, build and matrix, and an error with --strict", async () => {
  write("doubt.csv", "from,to,via,length,minutes\na,b,x,4,1\nb,c,y,1e20,1\n")
  write("doubt.order", "id,node\n1,b\n2,a\n3,c\n")
  const reading = ["doubt.csv", "--closed-above", "1000"]
  const [inspected, strict, built] = await Promise.all([
    run(["inspect", ...reading, "--strict"], here),
    run(["build", ...reading, "-o", "strict.hl", "--strict"], here),
    run(["build", ...reading, "-o", "doubt.hl", "--order", "doubt.order", "--json"], here),
  ])
  expect(inspected.stdout).toMatch(/^First edge: from "a" to "b", weight 4\nNot used: "via", "minutes"\n.*^Warning: /ms)
  expect([inspected.code, strict.code, existsSync(join(cwd, "strict.hl"))]).toEqual([1, 1, false])
  expect(strict.stderr).toContain('--strict allows no warning. "minutes"')
  const { warnings } = JSON.parse(built.stdout).reading
  expect(warnings).toEqual([expect.stringContaining('"minutes"'), expect.stringContaining("doubt.order, line 1")])
  for (const warning of warnings) expect(built.stderr).toContain(`\nWarning: ${warning}\n`)
  expect(await run(["matrix", "doubt.hl", "--from", "doubt.order", "--to", "doubt.order"], here)).toEqual({
    code: 0,
    stdout: ",b,a,c\nb,0,inf,inf\na,4,0,inf\nc,inf,inf,0\n",
    stderr: `Warning: ${warnings[1]}\n`,
  })
})

test("an index's order reproduces it, also from standard input", async () => {
  const { digest } = await json(["build", "town.gr.gz", "-o", "town.hl"], here)
  write("town.order", await succeed(["order", "town.hl"], here))
  const input = readFileSync(join(cwd, "town.gr.gz"))
  expect(await json(["build", "-", "-o", "again.hl", "--order", "town.order"], { cwd, input })).toMatchObject({
    digest,
  })
})

describe.each([false, true])("on threads that race (directed: %s)", (directed) => {
  const graph = `race-${directed}.gr`
  write(graph, toDimacs(gridGraph(50, directed, 0)))
  const built = (...flags: string[]) => json(["build", graph, "-o", "race.hl", ...flags], here)

  test("every canonical algorithm and thread count gives one order and one digest", async () => {
    const { digest } = await built("--algorithm", "pll", "--no-peel")
    await succeed(["verify", "race.hl", "--samples", "50"], here)
    for (const [at, algorithm] of ["auto", "lcc", "gll", "plant", "dgll", "hybrid"].entries()) {
      const threads = [1, 2, 3, 8][(at + Number(directed)) % 4]
      const report = await built(
        "--algorithm",
        algorithm,
        `--threads=${threads}`,
        at % 3 === 0 ? "--peel" : "--no-peel",
      )
      expect(report, `${algorithm} on ${threads}`).toMatchObject({ digest, threads, canonical: true })
      expect(report.coreVertices < 2500).toBe(at % 3 === 0)
    }
  })

  test("paraPLL is exact, and info says that it is not canonical", async () => {
    await built("--algorithm", "parapll", "--threads", "3")
    expect(await succeed(["info", "race.hl"], here)).toMatch(/canonical +no/)
    expect(await succeed(["verify", "race.hl", "--samples", "50"], here)).toContain("minimality was not checked")
  })
})

test("a terminal gets a progress bar and a pipe gets plain lines", async () => {
  const command = `${process.execPath} ${CLI} build town.gr.gz -o bar.hl`
  const script =
    process.platform === "darwin" ? ["-q", "/dev/null", "sh", "-c", command] : ["-qec", command, "/dev/null"]
  const terminal = await startProgram(["script", ...script], { cwd, env: { TERM: "xterm" }, input: null }).ended
  expect(terminal.stdout).toMatch(/labeling +█+░* +\d+% +[\d,]+ labels/)
  const pipe = await run(["build", "town.gr.gz", "-o", "bar.hl"], here)
  expect(pipe.stdout).toBe("")
  expect(pipe.stderr).toMatch(/^reading\n.*^labeling.*^Wrote bar.hl/ms)
  expect(pipe.stderr).not.toMatch(/[\r█]/)
})

test.each([
  [["build"], 2, "GRAPH"],
  [["frobnicate"], 2, "frobnicate"],
  [["build", "line.txt", "-o", "x.hl", "--algorithm", "magic"], 2, "magic"],
  [["build", "line.txt", "-o", "x.hl", "--threads", "0"], 2, "--threads must be"],
  [["build", "line.txt", "-o", "x.hl", "--directed", "--undirected"], 2, "not both"],
  [["build", "line.txt", "-o", "x.hl", "--max-memory", "lots"], 2, "512M"],
  [["node", "line.txt", "-o", "x.hl"], 2, "--rank"],
  [["build", "nowhere.gr", "-o", "x.hl"], 1, "nowhere.gr"],
  [["build", "line.txt", "-o", "line.txt"], 1, "also an input"],
  [["build", "line.txt", "-o", "."], 1, "not a regular file"],
  [["info", "line.txt"], 1, "not a hublabel index"],
  [["info", "."], 1, "no manifest.json"],
])("%j exits with %i and names the cause", async (args, code, cause) => {
  const result = await run(args, here)
  expect(result).toMatchObject({ code, stdout: "", stderr: expect.stringContaining(cause) })
  expect(result.stderr).not.toMatch(/^\s+at /m)
  expect(existsSync(join(cwd, "x.hl"))).toBe(false)
})

test("every command's help shows an example", async () => {
  const commands = Array.from(
    (await succeed(["--help"])).split("SUBCOMMANDS")[1].matchAll(/^ {2}([a-z]+) {2}/gm),
    ([, name]) => name,
  )
  expect(commands.length).toBeGreaterThan(10)
  for (const command of commands) {
    expect(await succeed([command, "--help"])).toMatch(new RegExp(`EXAMPLES.*hublabel ${command}`, "s"))
  }
})

test.runIf(CLI.endsWith(".js"))("a start loads only what it uses, and its threads keep their code too", async () => {
  write("loaded.cjs", 'process.on("exit", () => console.log(process.moduleLoadList.join("\\n")))')
  const { stdout } = await startProgram([process.execPath, "--require=./loaded.cjs", CLI, "--version"], here).ended
  expect(stdout).toMatch(/^NativeModule fs$/m)
  expect(stdout).not.toMatch(/^NativeModule (crypto|tls|zlib|v8|child_process)$/m)
  expect(isAscii(readFileSync(join(dirname(CLI), "program.process.js")))).toBe(true)

  const env = { XDG_CACHE_HOME: scratchDirectory(), NODE_COMPILE_CACHE: undefined }
  await succeed(["build", "line.txt", "-o", "cached.hl", "--threads", "1"], { cwd, env })
  const kept = readdirSync(join(env.XDG_CACHE_HOME, "hublabel"), { recursive: true, withFileTypes: true })
  // The program and the tree worker.
  expect(kept.filter((file) => statSync(join(file.parentPath, file.name)).size > 100_000)).toHaveLength(2)
})

describe("a build that does not finish", () => {
  write("suburb.gr", toDimacs(gridGraph(90, true)))
  const slow = ["build", "suburb.gr", "--order", "betweenness", "--no-peel", "--algorithm", "gll", "--threads", "2"]

  test("names the need, the limit and the remedy when memory runs out", async () => {
    const { code, stderr } = await run(
      ["build", "city.gr", "-o", "x.hl", "--order", "degree", "--threads", "1", "--max-memory", "150M"],
      here,
    )
    expect(code).toBe(1)
    expect(stderr).toMatch(/needs at least [\d.]+ MiB of memory, and the limit is 150 MiB\. Raise --max-memory/)
  })

  test("leaves the old index whole when killed, and the same command resumes", async () => {
    const directory = scratchDirectory()
    const index = join(directory, "city.hl")
    await succeed(["build", "line.txt", "-o", index], here)
    const before = readFileSync(index)
    const command = [...slow, "-o", index, "--checkpoint-seconds", "0"]
    const { child, ended } = start(command, here)
    await until(() => existsSync(`${index}.checkpoint`) && readdirSync(`${index}.checkpoint`).length > 3)
    child.kill("SIGKILL")
    expect((await ended).code).toBeNull()
    expect(readFileSync(index)).toEqual(before)

    expect((await json(command, here)).resumedLabels).toBeGreaterThan(0)
    expect(await succeed(["verify", index], here)).toContain("are canonical")
    expect(readdirSync(directory)).toEqual(["city.hl"])
  })

  test("damages nothing when the disk refuses the file", async () => {
    const directory = scratchDirectory()
    const index = join(directory, "town.hl")
    writeFileSync(index, "old")
    const limited = ["sh", "-c", 'trap "" XFSZ; ulimit -f 100; exec "$@"', "sh", process.execPath, CLI]
    const { code, stderr } = await startProgram(
      [...limited, "build", "town.gr.gz", "-o", index, "--no-checkpoint"],
      here,
    ).ended
    expect([code, stderr]).toEqual([1, expect.stringContaining("cannot be written")])
    expect([readdirSync(directory), readFileSync(index, "utf8")]).toEqual([["town.hl"], "old"])
  })
})
