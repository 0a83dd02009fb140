import { cpSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { isRunning, mpirunAvailable, runWithMpirun, startTestServer } from "@hublabel/actors/testing"
import { gridGraph, toDimacs } from "@hublabel/core/testing"
import { afterAll, describe, expect, test } from "vitest"
import { CLI, json, run, scratchDirectory, start, succeed, until } from "./support/cli.ts"

const TOKEN = "a-secret-token"
const server = await startTestServer({ token: TOKEN })
afterAll(() => server.stop())
const env = { HUBLABEL_NATS_TOKEN: TOKEN }

const directory = scratchDirectory()
const graph = join(directory, "town.gr")
const other = join(directory, "other.gr")
const index = join(directory, "town.hl")
writeFileSync(graph, toDimacs(gridGraph(50, true)))
writeFileSync(other, toDimacs(gridGraph(10, false)))
const { digest } = await json(["build", graph, "-o", index])

/** Nodes that share no directory. With β = 1.05 the build has many supersteps, each with a checkpoint. */
function job(name: string, size: number, ...flags: string[]) {
  const outputs = Array.from({ length: size }, scratchDirectory)
  const common = ["--nats", server.url, "--job", name, `--size=${size}`, "--threads=1", "--json", ...flags]
  const checkpoints = (rank: number) => join(outputs[rank], `checkpoint-${rank}`)
  return {
    outputs,
    node: (rank: number, file = graph, ...more: string[]) =>
      start(["node", file, "-o", outputs[rank], `--rank=${rank}`, ...common, ...more], { env }),
    underWay: () =>
      until(() =>
        outputs.every((_, rank) => existsSync(checkpoints(rank)) && readdirSync(checkpoints(rank)).length > 4),
      ),
  }
}
const STEPWISE = ["--beta=1.05", "--checkpoint-seconds=0"]

async function reportOf(nodes: Array<ReturnType<typeof start>>) {
  const results = await Promise.all(nodes.map((node) => node.ended))
  for (const { code, stderr } of results) expect(code, stderr).toBe(0)
  return JSON.parse(results[0].stdout)
}

test("build --nodes, from standard input, with a private server", async () => {
  const shards = join(scratchDirectory(), "shards")
  await succeed(["build", other, "-o", shards, "--nodes", "2"])
  const { stdout, stderr } = await run(["build", "-", "-o", shards, "--nodes", "3", "--json"], {
    input: readFileSync(graph),
  })
  expect(stderr).toContain("nats://127.0.0.1:")
  expect(JSON.parse(stdout).digest).toBe(digest)
  // The earlier build's shards are gone.
  expect(readdirSync(shards)).toHaveLength(4)
  expect(await json(["info", shards])).toMatchObject({ digest, shards: 3 })
  expect(await succeed(["verify", shards])).toContain("are canonical")
  await succeed(["merge", shards, "-o", join(directory, "merged.hl")])
  expect(readFileSync(join(directory, "merged.hl")).equals(readFileSync(index))).toBe(true)

  const shard = join(shards, readdirSync(shards).sort()[2])
  expect((await run(["query", shard, "1", "2"])).stderr).toContain("is one of 3 shards")
  rmSync(shard)
  expect((await run(["verify", shards])).stderr).toMatch(/lacks shard-1-of-3/)
})

test.runIf(mpirunAvailable())("under mpirun, which binds each rank to one core", async () => {
  const command = [process.execPath, CLI, "node", graph, "-o", scratchDirectory(), "--threads", "2", "--json"]
  const { status, stdout, stderr } = await runWithMpirun({ nodes: 2, command, bindTo: "hwthread:overload-allowed" })
  expect(status, stderr).toBe(0)
  expect(JSON.parse(stdout)).toMatchObject({ digest, nodes: [{}, {}] })
  expect(stderr).toContain("--bind-to none")
})

test("two jobs share a server, their nodes start in any order, and shards are gathered by copying", async () => {
  const [town, hamlet] = [job("town", 2), job("hamlet *.>", 2)]
  const last = [town.node(1), hamlet.node(1, other)]
  const reports = await Promise.all([reportOf([town.node(0), last[0]]), reportOf([hamlet.node(0, other), last[1]])])
  expect(reports).toMatchObject([{ digest }, { vertices: 100 }])
  cpSync(town.outputs[1], town.outputs[0], { recursive: true })
  expect(await succeed(["verify", town.outputs[0]])).toContain("are canonical")
})

test.each([
  ["graph", [other]],
  ["order", [graph, "--order", "degree"]],
])("nodes with a different %s refuse each other", async (difference, args) => {
  const { node } = job(difference, 2)
  for (const { code, stderr } of await Promise.all([node(0).ended, node(1, ...args).ended])) {
    expect([code, stderr]).toEqual([1, expect.stringMatching(new RegExp(`hublabel: .*${difference}`))])
    expect(stderr).not.toContain(TOKEN)
  }
})

test("a node that never comes is named", async () => {
  const { code, stderr } = await job("missing", 2, "--join-timeout=1").node(0).ended
  expect([code, stderr]).toEqual([1, expect.stringMatching(/node 1/i)])
})

function childrenOf(parent: number | undefined) {
  return readdirSync("/proc")
    .map(Number)
    .filter((pid) => {
      try {
        return readFileSync(`/proc/${pid}/status`, "utf8").includes(`\nPPid:\t${parent}\n`)
      } catch {
        return false
      }
    })
}

describe("kill -9", () => {
  test("of one node: it is named, and the same commands resume", async () => {
    const { node, underWay } = job("dead", 2, ...STEPWISE)
    const [survivor, victim] = [node(0, graph, "--dead-timeout=3"), node(1)]
    await underWay()
    victim.child.kill("SIGKILL")
    const { code, stderr } = await survivor.ended
    expect([code, stderr]).toEqual([1, expect.stringMatching(/hublabel: .*node 1/i)])
    const report = await reportOf([node(0), node(1)])
    expect(report.digest).toBe(digest)
    expect(report.resumedLabels).toBeGreaterThan(0)
  })

  test("of one node that comes back in time, and of the server", async () => {
    const { node, underWay } = job("back", 3, ...STEPWISE)
    const nodes = [node(0), node(1), node(2)]
    await underWay()
    await server.restart()
    nodes[2].child.kill("SIGKILL")
    expect((await nodes[2].ended).code).toBeNull()
    const report = await reportOf([nodes[0], nodes[1], node(2)])
    expect(report.digest).toBe(digest)
    expect(report.resumedLabels).toBeGreaterThan(0)
  })

  test.runIf(process.platform === "linux")(
    "of the launcher ends its nodes and server, and the same command resumes",
    async () => {
      const shards = scratchDirectory()
      const command = ["build", graph, "-o", shards, "--nodes", "2", ...STEPWISE]
      const { child } = start(command)
      await until(
        () => existsSync(join(shards, "checkpoint-1")) && readdirSync(join(shards, "checkpoint-1")).length > 4,
      )
      const children = childrenOf(child.pid)
      expect(children.length).toBeGreaterThanOrEqual(3)
      child.kill("SIGKILL")
      await until(() => !children.some(isRunning))
      const report = await json(command)
      expect(report.digest).toBe(digest)
      expect(report.resumedLabels).toBeGreaterThan(0)
    },
  )
})
