import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process"
import { mkdtempSync, rmSync } from "node:fs"
import { tmpdir } from "node:os"
import { join, resolve } from "node:path"
import { useTestServerBinary } from "@hublabel/actors/testing"
import { afterAll, expect, vi } from "vitest"

export const ROOT = resolve(import.meta.dirname, "../..")
/** The bundle that users run. Set HUBLABEL_TEST_CLI=apps/cli/src/main.ts to run the source instead. */
export const CLI = resolve(ROOT, process.env.HUBLABEL_TEST_CLI ?? "dist/cli.js")

useTestServerBinary()

export interface Result {
  code: number | null
  stdout: string
  stderr: string
}

export interface Options {
  cwd?: string
  env?: Record<string, string | undefined>
  /** Standard input. `null` leaves it open. */
  input?: string | Uint8Array | null
}

export interface Running {
  child: ChildProcessWithoutNullStreams
  /** What it has printed so far. */
  output: Result
  ended: Promise<Result>
}

const running = new Set<ChildProcessWithoutNullStreams>()
const scratch: string[] = []

afterAll(() => {
  for (const child of running) child.kill("SIGKILL")
  for (const directory of scratch) rmSync(directory, { recursive: true, force: true, maxRetries: 5 })
})

/** A directory that goes when the test file ends. */
export function scratchDirectory() {
  scratch.push(mkdtempSync(join(tmpdir(), "hublabel-test-")))
  return scratch[scratch.length - 1]
}

/** Starts any program. It is killed when the test file ends. */
export function startProgram([program, ...args]: string[], { cwd, env, input = "" }: Options = {}): Running {
  const child = spawn(program, args, { cwd, env: { ...process.env, ...env } })
  running.add(child)
  const output: Result = { code: null, stdout: "", stderr: "" }
  for (const stream of ["stdout", "stderr"] as const) {
    child[stream].setEncoding("utf8").on("data", (text) => {
      output[stream] += text
    })
  }
  child.stdin.on("error", () => {})
  if (input !== null) child.stdin.end(input)
  const ended = new Promise<Result>((done, fail) => {
    child.once("error", fail)
    child.once("close", (code) => {
      running.delete(child)
      done(Object.assign(output, { code }))
    })
  })
  return { child, output, ended }
}

export const start = (args: string[], options?: Options) => startProgram([process.execPath, CLI, ...args], options)

export const run = (args: string[], options?: Options) => start(args, options).ended

/** The standard output of a command that must succeed. */
export async function succeed(args: string[], options?: Options) {
  const { code, stdout, stderr } = await run(args, options)
  expect(code, stderr).toBe(0)
  return stdout
}

export const json = async (args: string[], options?: Options) => JSON.parse(await succeed([...args, "--json"], options))

/** Waits until `holds` does, for a minute at most. */
export async function until(holds: () => unknown) {
  await vi.waitFor(async () => expect(await holds()).toBeTruthy(), { timeout: 60_000, interval: 10 })
}
