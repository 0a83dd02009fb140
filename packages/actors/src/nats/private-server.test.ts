import { mkdtempSync, readdirSync, rmSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { isRunning, useTestServerBinary } from "@hublabel/actors/testing"
import * as Effect from "effect/Effect"
import { beforeAll, expect, onTestFinished, test, vi } from "vitest"
import { runFixture } from "../../testing/processes.ts"
import { connectNats } from "./nats.ts"
import { privateServer } from "./private-server.ts"
import { findServerBinary } from "./server-binary.ts"

beforeAll(() => void useTestServerBinary())

function scratch(): string {
  const directory = mkdtempSync(join(tmpdir(), "hublabel private "))
  onTestFinished(() => rmSync(directory, { recursive: true }))
  return directory
}

test("it ends with its scope, and a store that was given outlives it", async () => {
  const storeDir = scratch()
  const addStream = Effect.fnUntraced(function* (name: string) {
    const { url, pid } = yield* privateServer({ storeDir })
    const manager = yield* (yield* connectNats({ url })).jetStream
    yield* Effect.promise(() => manager.streams.add({ name }))
    return { url, pid, streams: yield* Effect.promise(() => manager.streams.names().next()) }
  }, Effect.scoped)
  const first = await Effect.runPromise(addStream("one"))
  expect(first.url).toMatch(/^nats:\/\/127\.0\.0\.1:\d+$/)
  expect(isRunning(first.pid)).toBe(false)
  expect((await Effect.runPromise(addStream("two"))).streams).toEqual(["one", "two"])
})

test("it ends, and its temporary store goes, when its owner is killed", async () => {
  const TMPDIR = scratch()
  const owner = runFixture("server-owner.ts", [], { TMPDIR })
  onTestFinished(async () => void (await owner.kill()))
  await vi.waitFor(() => expect(owner.lines).toHaveLength(1), 30_000)
  const { pid } = JSON.parse(owner.lines[0])
  expect([isRunning(pid), readdirSync(TMPDIR).length]).toEqual([true, 1])
  await owner.kill()
  await vi.waitFor(() => expect([isRunning(pid), readdirSync(TMPDIR).length]).toEqual([false, 0]), 30_000)
})

test("a port that is taken is reported in the server's words", async () => {
  const error = await privateServer().pipe(
    Effect.flatMap(({ url }) => Effect.flip(privateServer({ port: Number(new URL(url).port) }))),
    Effect.scoped,
    Effect.runPromise,
  )
  expect(error.reason).toBe("ServerFailed")
  expect(error.message).toContain("address already in use")
})

test("a missing binary is reported with what to install", async () => {
  const empty = scratch()
  expect(() => findServerBinary({ PATH: empty }, empty)).toThrow("apt install nats-server")
  const env = { HUBLABEL_NATS_SERVER: empty }
  expect((await Effect.runPromise(Effect.scoped(Effect.flip(privateServer({ env }))))).reason).toBe("ServerMissing")
})
