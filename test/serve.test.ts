import { writeFileSync } from "node:fs"
import { join } from "node:path"
import { isRunning, mpirunAvailable, runWithMpirun, startTestServer } from "@hublabel/actors/testing"
import { allDistances, gridGraph, toDimacs } from "@hublabel/core/testing"
import { DistanceIndex } from "@hublabel/query"
import * as ManagedRuntime from "effect/ManagedRuntime"
import { connect } from "nats"
import { afterAll, beforeAll, expect, test } from "vitest"
import { CLI, ROOT, scratchDirectory, start, startProgram, succeed, until } from "./support/cli.ts"

const cwd = scratchDirectory()
const graph = gridGraph(8, true, 0)
const d = allDistances(graph)
const pairs = graph.vertices.flatMap((from) => graph.vertices.map((to) => `${from} ${to}\n`)).join("")
const answers = d.flatMap((row) => row.map((distance) => `${distance === Infinity ? "inf" : distance}\n`)).join("")
const server = await startTestServer()
afterAll(() => server.stop())

beforeAll(async () => {
  writeFileSync(join(cwd, "grid.gr"), toDimacs(graph))
  writeFileSync(join(cwd, "pairs.txt"), pairs)
  await succeed(["build", "grid.gr", "-o", "shards", "--nodes", "2", "--threads", "1", "--nats", server.url], { cwd })
})

async function serve(...args: string[]) {
  const running = start(["serve", "shards", "--threads", "1", ...args], { cwd })
  await until(() => /^Ready: /m.test(running.output.stderr) || running.output.code !== null)
  expect(running.output.code, running.output.stderr).toBe(null)
  return running
}

/** Keeps four queries in flight while `disturb` runs and for some more, and checks every answer. */
async function underLoad(distance: (from: number, to: number) => Promise<number>, disturb: () => Promise<unknown>) {
  let left = 200_000
  const loops = [1, 2, 3, 4].map(async (from) => {
    for (let to = 1; left-- > 0; to = (to % 64) + 1) expect(await distance(from, to)).toBe(d[from - 1][to - 1])
  })
  await Promise.all([
    ...loops,
    disturb().finally(() => {
      left = 100
    }),
  ])
}

test("serve --nodes starts a private server, restarts a killed node, and leaves nothing behind", async () => {
  const { child, output, ended } = await serve("--name", "grid", "--mode", "qdol", "--nodes", "3")
  const url = /private NATS server at (\S+)/.exec(output.stderr)?.[1] as string
  const pids = () => [...output.stderr.matchAll(/\(pid (\d+)\)/g)].map(([, pid]) => Number(pid))
  const query = () => succeed(["query", "grid", "--pairs", "pairs.txt", "--nats", url, "--timeout", "60"], { cwd })
  expect(await query()).toBe(answers)

  const example = await startProgram([
    process.execPath,
    join(ROOT, "examples/plain-client.mjs"),
    url,
    "grid",
    "1",
    "64",
  ]).ended
  expect(example).toMatchObject({ code: 0, stdout: expect.stringContaining(`distance: ${d[0][63]}\n`) })
  expect(example.stdout).toContain(`packed: ${d[0][63]} ${d[63][0]}\n`)

  process.kill(pids()[0], "SIGKILL")
  expect(await query()).toBe(answers)
  await until(() => pids().length === 4)
  expect(output.stderr).toMatch(/Node \d was killed by SIGKILL. Starting it again./)

  child.kill("SIGTERM")
  expect((await ended).code).toBe(0)
  expect(pids().filter(isRunning)).toEqual([])
})

test("of a node that was started three times, one can be drained and one killed, and no request is lost", async () => {
  const node = (rank: number) =>
    serve("--name", "replicas", "--mode", "qfdl", "--rank", `${rank}`, "--size", "2", "--nats", server.url)
  const [, drained, killed] = await Promise.all([0, 1, 1, 1].map(node))

  // A drain needs no retry, so a plain client notices nothing.
  const connection = await connect({ servers: server.url })
  const plainly = async (from: number, to: number) => {
    const reply = await connection.request("hublabel.graph.replicas.distance", JSON.stringify({ from, to }), {
      timeout: 60_000,
    })
    const { distance } = reply.json<{ distance: number | null }>()
    return distance === null ? Infinity : distance
  }
  await underLoad(plainly, async () => {
    drained.child.kill("SIGTERM")
    expect((await drained.ended).code).toBe(0)
  }).finally(() => connection.close())

  const client = ManagedRuntime.make(
    DistanceIndex.layerRemote("replicas", { url: server.url, attemptMs: 300, deadlineMs: 60_000 }),
  )
  const distance = (from: number, to: number) =>
    client.runPromise(DistanceIndex.use((index) => index.distance(from, to)))
  await distance(1, 2)
  await underLoad(distance, async () => {
    // Stopped first, so that it surely dies with requests in its hands.
    killed.child.kill("SIGSTOP")
    await new Promise((resolve) => setTimeout(resolve, 200))
    killed.child.kill("SIGKILL")
    await killed.ended
  }).finally(() => client.dispose())
})

test.runIf(mpirunAvailable())("three ranks of mpirun serve two shards", async () => {
  // Each rank serves until rank 0 has its answers.
  const script = `cd "$1"; shift
    "$@" serve shards --name grid --mode qfdl --threads 1 2>"log-$OMPI_COMM_WORLD_RANK" & node=$!
    until grep -qs "^Ready: " "log-$OMPI_COMM_WORLD_RANK"; do kill -0 $node || { cat log-* >&2; exit 1; }; sleep 0.1; done
    if [ "$OMPI_COMM_WORLD_RANK" = 0 ]; then "$@" query grid --pairs pairs.txt; touch asked; fi
    until [ -e asked ]; do sleep 0.1; done
    kill $node; wait $node`
  const { status, stdout, stderr } = await runWithMpirun({
    nodes: 3,
    command: ["sh", "-c", script, "sh", cwd, process.execPath, CLI],
  })
  expect(status, stderr).toBe(0)
  expect(stdout).toBe(answers)
})
