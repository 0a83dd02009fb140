// Runs the manual: every `sh`, `ts` and `js` block, and the examples. Blocks marked `bash` need a cluster or a clone.
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs"
import { delimiter, dirname, join } from "node:path"
import { startTestServer } from "@hublabel/actors/testing"
import { afterAll, expect, test } from "vitest"
import { CLI, ROOT, scratchDirectory, start, startProgram, succeed, until } from "./support/cli.ts"

const pages = ["README.md", ...readdirSync(join(ROOT, "docs")).map((name) => `docs/${name}`)].filter((name) =>
  name.endsWith(".md"),
)
const textOf = (page: string) => readFileSync(join(ROOT, page), "utf8")

// What `npm start` leaves is where the manual begins.
const clone = scratchDirectory()
const tour = await startProgram([process.execPath, join(ROOT, "scripts/start.mjs")], { cwd: clone }).ended

const bin = scratchDirectory()
writeFileSync(join(bin, "hublabel"), `#!/bin/sh\nexec "${process.execPath}" "${CLI}" "$@"\n`, { mode: 0o755 })
const env = { PATH: bin + delimiter + process.env.PATH }

/** A user's project: the example graph, and the packages installed. */
function project() {
  const directory = scratchDirectory()
  cpSync(join(clone, "example"), directory, { recursive: true })
  mkdirSync(join(directory, "node_modules"))
  symlinkSync(ROOT, join(directory, "node_modules/hublabel"))
  for (const name of ["effect", "nats"])
    symlinkSync(join(ROOT, "node_modules", name), join(directory, "node_modules", name))
  return directory
}

const server = await startTestServer()
const services = [
  start(["serve", join(clone, "example/roads.hl"), "--name", "roads", "--nats", server.url]),
  start(["daemon", "--store", scratchDirectory(), "--nats", server.url]),
]
await until(() => services.every((service) => service.output.stderr.includes("Ready")))
afterAll(async () => {
  for (const { child } of services) child.kill()
  await Promise.all(services.map((service) => service.ended))
  await server.stop()
})

async function output(command: string[], cwd: string) {
  const { code, stdout, stderr } = await startProgram(command, { cwd, env }).ended
  expect(code, `${command.at(-1)}\n${stderr}`).toBe(0)
  return stdout
}

test("npm start builds an example and answers queries", () => {
  expect(tour.code, tour.stderr).toBe(0)
  expect(tour.stdout).toMatch(/^\d+\n\d+\n/)
})

const blocksOf = (page: string) => Array.from(textOf(page).matchAll(/^```(sh|ts|js)\n(.*?)^```/gms))

test.each(pages.filter((page) => blocksOf(page).length > 0))("the code in %s runs", async (page) => {
  const cwd = project()
  for (const [, language, code] of blocksOf(page)) {
    const file = `block.${language === "sh" ? "sh" : `m${language}`}`
    writeFileSync(join(cwd, file), code.replaceAll("nats://127.0.0.1:4222", server.url))
    const printed = await output(language === "sh" ? ["sh", "-e", file] : [process.execPath, file], cwd)
    expect(printed, code).not.toBe("")
  }
})

test("the examples run", async () => {
  const cwd = project()
  const example = (name: string, ...args: string[]) =>
    output([process.execPath, join(ROOT, "examples", name), ...args], cwd)
  expect(await example("delivery.ts")).toContain("south depot → harbour → school: 1.8 km")
  expect(await example("plain-client.mjs", server.url, "roads", "1", "1000")).toContain(
    `distance: ${tour.stdout.split("\n")[0]}\n`,
  )
})

test("the manual names every command and flag, and gives no command a flag that it lacks", async () => {
  const completions = (await succeed(["--completions", "fish"])).matchAll(/subcommand_from (\w+).*? -l (\S+)/g)
  const commands = Map.groupBy(completions, ([, command]) => command)
  const manual = pages.map(textOf).join("\n")
  const named = new Set(manual.match(/(?<=--)[a-z][\w-]*/g))
  expect(commands.size).toBeGreaterThan(20)
  for (const [command, lines] of commands) {
    expect(textOf("docs/cli.md")).toMatch(new RegExp(`^\\|.*\`${command}\\b`, "m"))
    const flags = lines.map(([, , flag]) => flag)
    const stem = (flag: string) => flag.replace(/^no-/, "")
    const missing = flags.filter((flag) => !named.has(stem(flag)) && !named.has(`no-${stem(flag)}`))
    expect.soft(missing, `of ${command}`).toEqual([])
    for (const [line] of manual.matchAll(new RegExp(`hublabel ${command} [^\`|;\\n]*`, "g"))) {
      expect.soft(flags, line).toEqual(expect.arrayContaining(line.match(/(?<= --)[\w-]+/g) ?? []))
    }
  }
})

test.each(pages)("the links in %s lead somewhere", (page) => {
  for (const [link, file, anchor] of textOf(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)) {
    const target = file === "" ? page : join(dirname(page), file)
    expect(existsSync(join(ROOT, target)), link).toBe(true)
    if (anchor === "") continue
    const headings = Array.from(textOf(target).matchAll(/^#+ (.*)/gm), ([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    )
    expect(headings, link).toContain(anchor)
  }
})
