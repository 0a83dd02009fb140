// A daemon inside an application: its serving processes, and what the application sees of it.
import { Nats } from "@hublabel/actors"
import { isRunning, Observer, startTestServer } from "@hublabel/actors/testing"
import { Daemon } from "@hublabel/daemon"
import { endless, Fleet, small } from "@hublabel/daemon/testing"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as ManagedRuntime from "effect/ManagedRuntime"
import { afterAll, expect, test } from "vitest"
import { CLI, ROOT, scratchDirectory, until } from "./support/cli.ts"

const fleet = new Fleet(CLI)
afterAll(() => fleet.end())

const server = await startTestServer()
fleet.defer(server.stop)
const seen = new Observer()
const options = { store: scratchDirectory(), threads: 1, nice: 0, maxBuilds: 2, maxSilenceSeconds: 3 }
const runtime = ManagedRuntime.make(
  Daemon.layer({ ...options, http: { host: "127.0.0.1", port: 0 } }).pipe(
    Layer.provide(Nats.layer(server.options)),
    Layer.provide(Layer.succeedContext(seen.context)),
  ),
)
fleet.defer(() => runtime.dispose())
const daemon = await runtime.runPromise(Daemon)
const session = await fleet.session(server.options)
const names = ["a", "b", "c", "d"]
await Promise.all(names.map((name, at) => session.publish(small(name, at + 1))))

const pidOf = (name: string) =>
  seen.logs
    .filter(({ message }) => message === "Serving")
    .map(({ annotations }) => annotations as { graph: string; pid: number })
    .findLast(({ graph }) => graph === name)?.pid as number
const sharersOf = (name: string) => names.filter((other) => pidOf(other) === pidOf(name))
const readiness = () => fetch(`${daemon.httpUrl}/readyz`)

async function recovery(lost: number) {
  await until(async () => !names.map(pidOf).includes(lost) && (await readiness()).ok)
  expect(await Promise.all(names.map(session.block))).toEqual([1, 2, 3, 4])
  expect(isRunning(lost)).toBe(false)
}

test("the application sees the metrics, and each job's span", async () => {
  await session.block("a")
  await until(() => seen.total("hublabel_queries_total", { graph: "a", outcome: "ok" }) === 1)
  expect(await Effect.runPromise(daemon.metrics)).toContain('hublabel_job_duration_seconds_bucket{le="14400"} 4\n')
  expect(seen.total("hublabel_jobs_total", { state: "succeeded" })).toBe(4)
  expect(seen.total("hublabel_builds_total")).toBe(4)
  expect(seen.total("hublabel_graph_vertices")).toBe(4 * 64)
  for (const path of ["hublabel.job > builder.Build > hublabel.build", "hublabel.job > hublabel.publish"])
    expect(seen.paths().filter((spans) => spans === path)).toHaveLength(4)
})

test("a daemon that cannot start names the option, and no flag", async () => {
  const library: typeof import("hublabel") = await import(`${ROOT}/dist/index.js`)
  const second = Layer.build(Layer.provide(library.Daemon.layer(options), Nats.layer(server.options)))
  expect((await Effect.runPromise(Effect.flip(Effect.scoped(second)))).message).toMatch(/its own `store`\.$/)
})

test("small graphs share a process, and a large one has its own, which ends with it", async () => {
  await session.publish({ ...endless("large", 1450), algorithm: "plant" })
  expect([sharersOf("a"), sharersOf("large")]).toEqual([names, []])
  await Effect.runPromise(session.client.remove("large"))
  await until(() => !isRunning(pidOf("large")))
  await until(async () => !(await Effect.runPromise(daemon.metrics)).includes('graph="large"'))
})

test("a process that hangs is replaced, and the daemon is not ready meanwhile", async () => {
  const hung = pidOf("a")
  process.kill(hung, "SIGSTOP")
  const response = await readiness()
  expect([response.status, await response.text()]).toEqual([503, expect.stringContaining('"a" is not served')])
  await recovery(hung)
  expect(seen.total("hublabel_server_crashes_total")).toBe(1)
})

test("a graph whose process keeps crashing soon has it to itself", async () => {
  expect(sharersOf("a")).toHaveLength(2)
  const crashing = pidOf("a")
  process.kill(crashing, "SIGKILL")
  await recovery(crashing)
  expect(sharersOf("a")).toEqual(["a"])
})
