import { writeFileSync } from "node:fs"
import { join } from "node:path"
import { startTestServer } from "@hublabel/actors/testing"
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest"
import { json, run, scratchDirectory, start, succeed, until } from "./support/cli.ts"

const cwd = scratchDirectory()
const server = await startTestServer()
afterAll(() => server.stop())

beforeAll(async () => {
  const files = {
    "towns.csv":
      'from,to,weight\nAveiro,"Beja, Sul",0.1\n"Beja, Sul",Évora,0.2\nÉvora,Faro,9000000000000.001\nGuarda,Aveiro,1\n',
    "some.txt": "Faro\nÉvora\nGuarda\n",
    "latin.txt": Buffer.from("Évora\n", "latin1"),
    "bad.txt": "Faro\nLisboa\n",
  }
  for (const [name, content] of Object.entries(files)) writeFileSync(join(cwd, name), content)
  await succeed(["build", "towns.csv", "-o", "towns.hl", "--threads", "1"], { cwd })
  const { output } = start(["serve", "towns.hl", "--name", "towns", "--nats", server.url], { cwd })
  await vi.waitUntil(() => output.stderr.includes("Ready: "), { timeout: 60_000 })
})

describe.each([
  ["an index file", ["towns.hl"]],
  ["a service", ["towns", "--nats", server.url]],
])("on %s", (_, target) => {
  const ask = (command: string, args: string[], input = "") => run([command, ...target, ...args], { cwd, input })
  const printed = (stdout: string) => ({ code: 0, stdout, stderr: "" })

  test("query prints every digit", async () => {
    expect(await ask("query", ["Aveiro", "Faro"])).toEqual(printed("9000000000000.301\n"))
    expect(await ask("query", ["Aveiro", "Lisboa"])).toMatchObject({
      code: 1,
      stdout: "",
      stderr: expect.stringContaining('no vertex "Lisboa"'),
    })
  })

  test("query --pairs answers each line as it comes, up to an unknown vertex", async () => {
    const { child, output, ended } = start(["query", ...target, "--pairs", "-"], { cwd, input: null })
    child.stdin.write("Aveiro\tÉvora\n")
    await until(() => output.stdout === "0.3\n")
    child.stdin.end(`${"Faro\tAveiro\n".repeat(50_000)}Faro\tLisboa\nFaro\tFaro\n`)
    const { code, stdout, stderr } = await ended
    expect([code, stdout === `0.3\n${"inf\n".repeat(50_000)}`]).toEqual([1, true])
    expect(stderr).toMatch(/standard input, line 50002: the vertex "Lisboa" is not in the graph/)
  })

  test("path prints the vertices, or nothing", async () => {
    expect(await ask("path", ["Aveiro", "Évora"])).toEqual(printed("Aveiro\nBeja, Sul\nÉvora\n"))
    expect(await ask("path", ["Faro", "Aveiro"])).toEqual(printed(""))
  })

  test("matrix prints CSV, or nothing but the line of an unknown vertex", async () => {
    expect(await ask("matrix", ["--from", "-", "--to", "some.txt"], "Beja, Sul\nFaro\n")).toEqual(
      printed(',Faro,Évora,Guarda\n"Beja, Sul",9000000000000.201,0.2,inf\nFaro,0,inf,inf\n'),
    )
    const refused = await ask("matrix", ["--from", "some.txt", "--to", "bad.txt"])
    expect(refused).toMatchObject({ code: 1, stdout: "", stderr: expect.stringContaining("bad.txt, line 2") })
  })

  test("nearest prints the reachable targets within its bounds", async () => {
    expect(await ask("nearest", ["Aveiro", "--among", "some.txt", "-k", "5"])).toEqual(
      printed("Évora\t0.3\nFaro\t9000000000000.301\n"),
    )
    const within = ["--within", "0.3", "--encoding", "windows-1252"]
    expect(await ask("nearest", ["Aveiro", "--among", "latin.txt", ...within])).toEqual(printed("Évora\t0.3\n"))
  })

  test("info and bench print their fields", async () => {
    const local = target.length === 1
    expect(await json(["info", ...target], { cwd })).toMatchObject({
      vertices: 5,
      decimals: 3,
      ...(!local && { mode: "qlsn", nodes: 1 }),
    })
    const timings = await json(["bench", ...target, "--pairs", "100"], { cwd })
    for (const name of ["singleNs", "batchNs", ...(local ? ["scalarNs"] : [])]) expect(timings[name]).toBeGreaterThan(0)
  })
})

test.each([
  [["query", "towns.hl", "Faro"], 2, /two vertices/],
  [["query", "towns.hl", "Faro", "Faro", "--pairs", "-"], 2, /not both/],
  [["nearest", "towns.hl", "Faro", "--among", "some.txt", "--within", "far"], 2, /decimal number/],
  [["query", "to.wns", "1", "2", "--nats", server.url], 2, /not a graph name/],
  [["query", "villages", "1", "2", "--nats", server.url], 1, /Nobody serves the graph "villages"/],
  [["serve", "absent.hl", "--name", "towns"], 1, /absent.hl cannot be read/],
])("%j is refused with the cause", async (args, code, message) => {
  expect(await run(args, { cwd })).toMatchObject({ code, stdout: "", stderr: expect.stringMatching(message) })
})
