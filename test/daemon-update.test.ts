// Updates as jobs. The tests share their daemons, and each goes on from the versions that the last one left.
import { readFileSync, writeFileSync } from "node:fs"
import { join } from "node:path"
import { build, update } from "@hublabel/actors"
import { startTestServer } from "@hublabel/actors/testing"
import type { Job } from "@hublabel/daemon"
import { city, type DaemonProcess, Fleet, type Session, small } from "@hublabel/daemon/testing"
import * as Effect from "effect/Effect"
import { afterAll, beforeAll, expect, test } from "vitest"
import { CLI, ROOT, run, scratchDirectory } from "./support/cli.ts"

const { runPromise: go } = Effect
const fleet = new Fleet(CLI)
const directory = scratchDirectory()
let url: string
let session: Session
let first: DaemonProcess
let second: DaemonProcess

const startOn = (store: string) => fleet.daemon(["--store", store, "--nats", url, "--lease", "1"])
const queue = (name: string, text: string, options = {}) =>
  go(session.client.update({ name, changes: { bytes: Buffer.from(text), filename: "traffic.txt", ...options } }))
const success = ({ id }: Job) => go(session.client.wait(id))
const failure = ({ id }: Job) => go(Effect.andThen(Effect.flip(session.client.wait(id)), session.client.job(id)))
const distance = async (name: string, from: string | number, to: string | number) =>
  (await session.request<{ distance: number }>(`hublabel.graph.${name}.distance`, { from, to })).distance

/** Stops a job's build while its process still loads. Gives a way to signal it again. */
async function hold(daemon: DaemonProcess, { id }: Job) {
  const pid = Number((await daemon.logged({ message: "Build process started", job: id })).pid)
  process.kill(pid, "SIGSTOP")
  return (signal: NodeJS.Signals) => process.kill(pid, signal)
}

beforeAll(async () => {
  const server = await startTestServer()
  fleet.defer(server.stop)
  url = server.url
  first = await startOn(scratchDirectory())
  session = await fleet.session({ url })
})
afterAll(() => fleet.end())

test("updates follow the build and each other, a faulty one changes nothing, and one can be rolled back", async () => {
  await go(session.client.submit(small("roads", 10)))
  const texts = ["1 2 3\n1 depot 4\n", "1 2 1\n7 8 fast\n", "1 2 5\n"]
  const jobs: Job[] = []
  for (const text of texts) jobs.push(await queue("roads", text))
  expect(await queue("roads", texts[2])).toMatchObject({ id: jobs[2].id, duplicate: true })
  expect((await failure(jobs[1])).error).toEqual({
    code: "bad_input",
    message: expect.stringMatching(/^traffic.txt.*2.*"fast" is no weight/),
  })
  const done = await success(jobs[2])
  expect(await distance("roads", "depot", 2)).toBe(9)

  const local = { index: join(directory, "a.hl"), output: join(directory, "a.hl"), threads: 1 }
  await go(build({ ...local, graph: { bytes: city(8, 10) } }))
  const { labels: labelsBefore } = await go(update({ ...local, changes: { bytes: Buffer.from(texts[0]) } }))
  const { digest, changes } = await go(update({ ...local, changes: { bytes: Buffer.from(texts[2]) } }))
  expect(done).toMatchObject({ kind: "update", version: 4, result: { baseVersion: 2, digest, labelsBefore, changes } })

  await go(session.client.rollback("roads"))
  expect(await distance("roads", "depot", 2)).toBe(7)
})

test("the command says what an update did, and the same changes to another base are applied anew", async () => {
  // Where all blocks are as long, ties leave few labels.
  const lines = Array.from({ length: 63 }, (_, at) => `${at + 1} ${1 + ((at * 37) % 64)} ${11 + at / 64}\n`)
  writeFileSync(join(directory, "links.txt"), lines.join(""))
  const command = ["update", "roads", "links.txt", "--directed", "--wait", "--json"]
  const { code, stdout, stderr } = await run(command, { cwd: directory, env: { HUBLABEL_NATS: url } })
  expect(code, stderr).toBe(0)
  expect(stderr).toMatch(/only as written, as asked.*Warning: The labels have grown.*where version 2 had.*Version 5/s)
  expect(JSON.parse(stdout).result.warnings).toEqual([expect.stringContaining("new order")])

  // Version 5 stays in the store, as the previous one.
  await session.publish(small("roads", 1))
  const again = await success(await queue("roads", lines.join(""), { directed: true }))
  expect([again.result?.baseVersion, await distance("roads", 63, 64)]).toEqual([6, 1])
})

test("what cannot be an update is refused at once", async () => {
  const uploads = await session.connection.jetstream().views.os("hublabel-uploads")
  const refusal = async (name: string, options = {}) => {
    await uploads.putBlob({ name: "plain" }, Buffer.from("1 2 3\n"))
    const request = { name, changes: { upload: "plain" }, options }
    return (await session.request<{ error: object }>("hublabel.jobs.update", request)).error
  }
  expect(await refusal("nowhere")).toMatchObject({ code: "not_found", message: expect.stringContaining("no graph") })
  expect(await refusal("a.b")).toMatchObject({ code: "bad_request" })
  expect(await refusal("roads", { unweighted: true })).toMatchObject({ code: "bad_request" })
  const { code, stderr } = await run(["update", "roads.hl", "-"], { env: { HUBLABEL_NATS: url } })
  expect([code, stderr]).toEqual([2, expect.stringContaining("Give -o")])
})

test("an update whose base is rolled back under it applies to what serves then", async () => {
  const job = await queue("roads", "63 64 0.5\n")
  const signal = await hold(first, job)
  await go(session.client.rollback("roads"))
  signal("SIGCONT")
  expect(await success(job)).toMatchObject({ attempts: 1, result: { baseVersion: 6, changes: { bothWays: true } } })
  expect(await go(session.client.graphs)).toMatchObject([{ current: { version: 8 }, previous: { version: 6 } }])
})

test("updates wait for the daemon that has the graph, through its death, and keep the graph's mode", async () => {
  await session.publish(small("parts", 10, { nodes: 2, mode: "qfdl" }))
  const jobs = [await queue("parts", "1 2 3\n2 3 3\n")]
  const signal = await hold(first, jobs[0])
  jobs.push(await queue("parts", "2 3 4\n"))
  const killed = first.end("SIGKILL")
  signal("SIGKILL")
  await killed

  second = await startOn(scratchDirectory())
  const other = await session.publish(small("roads", 2))
  await (await session.connection.jetstream().views.os("hublabel-uploads")).putBlob({ name: "late" }, Buffer.from(""))
  expect(await session.request("hublabel.jobs.update", { name: "parts", changes: { upload: "late" } })).toMatchObject({
    error: { code: "unavailable", message: expect.stringContaining(`the daemon ${first.ready.daemon}`) },
  })

  first = await startOn(String(first.ready.store))
  const place = { daemon: first.ready.daemon, mode: "qfdl", nodes: 2 }
  expect(await Promise.all(jobs.map(success))).toMatchObject([
    { ...place, attempts: 2, result: { baseVersion: 1 } },
    { ...place, attempts: 1, result: { baseVersion: 2 } },
  ])
  expect(await distance("parts", 1, 3)).toBe(7)
  const started = second.log.filter(({ message }) => message === "Job started")
  expect(started.map(({ job }) => job)).toEqual([other.id])
})

test("an update follows a rollback to another daemon", async () => {
  const job = await queue("roads", "1 2 0.5\n")
  const signal = await hold(second, job)
  await go(session.client.rollback("roads"))
  signal("SIGCONT")
  expect(await success(job)).toMatchObject({ daemon: first.ready.daemon, attempts: 1, result: { baseVersion: 8 } })
  expect([await distance("roads", 1, 2), await distance("roads", 63, 64)]).toEqual([0.5, 0.5])
})

test("an update's record has a format that the first release refuses, and the fixture of it opens", async () => {
  const records = await session.connection.jetstream().views.kv("hublabel-jobs")
  for (const { id, kind } of await go(session.client.jobs)) {
    expect((await records.get(id))?.json()).toMatchObject({ format: kind === "update" ? 2 : 1 })
  }
  const stored = readFileSync(join(ROOT, "test/fixtures/daemon-v2/update-job.json"), "utf8")
  const { job } = JSON.parse(stored)
  await records.put(job.id, stored)
  expect(await go(session.client.job(job.id))).toEqual(job)
})
