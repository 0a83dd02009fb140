import { spawn } from "node:child_process"
import { closeSync, openSync, readFileSync } from "node:fs"

export interface Measured {
  readonly command: ReadonlyArray<string>
  readonly code: number | null
  readonly timedOut: boolean
  readonly seconds: number
  /** The kernel's high-water mark of resident memory, as last seen. Linux only. */
  readonly peakBytes: number
  readonly stdout: string
  readonly stderr: string
}

export interface MeasureOptions {
  readonly limitSeconds?: number | undefined
  readonly stdin?: string
  readonly stdout?: string
}

/** Runs a program, from its start to its exit. */
export function measure(command: ReadonlyArray<string>, options: MeasureOptions = {}): Promise<Measured> {
  const input = options.stdin === undefined ? "ignore" : openSync(options.stdin, "r")
  const output = options.stdout === undefined ? "pipe" : openSync(options.stdout, "w")
  const start = performance.now()
  const child = spawn(command[0], command.slice(1), { stdio: [input, output, "pipe"] })
  for (const descriptor of [input, output]) if (typeof descriptor === "number") closeSync(descriptor)
  const seen = { stdout: "", stderr: "", peakBytes: 0, timedOut: false }
  for (const stream of ["stdout", "stderr"] as const) {
    child[stream]?.setEncoding("utf8").on("data", (text: string) => {
      seen[stream] += text
    })
  }
  const watch = setInterval(() => {
    seen.peakBytes = Math.max(seen.peakBytes, peakBytesOf(child.pid))
    if (!seen.timedOut && performance.now() - start > 1000 * (options.limitSeconds ?? Infinity))
      seen.timedOut = child.kill()
  }, 25)
  return new Promise<Measured>((resolve, reject) => {
    child.once("error", reject)
    child.once("close", (code) => resolve({ command, code, seconds: (performance.now() - start) / 1000, ...seen }))
  }).finally(() => clearInterval(watch))
}

function peakBytesOf(pid: number | undefined): number {
  try {
    return 1024 * Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1] ?? 0)
  } catch {
    return 0
  }
}

export function succeeded(measured: Measured): Measured {
  if (measured.code === 0) return measured
  throw new Error(`${measured.command.join(" ")} exited with ${measured.code}:\n${measured.stderr}`)
}

/** Runs the contenders in turns, so that the machine's moods hit all alike, and keeps each one's median run. */
export async function medians<A>(
  runs: number,
  contenders: ReadonlyArray<() => Promise<A>>,
  by: (result: A) => number,
): Promise<A[]> {
  const results = contenders.map((): A[] => [])
  for (let run = 0; run < runs; run++) {
    for (const [at, contender] of contenders.entries()) results[at].push(await contender())
  }
  return results.map((all) => all.sort((a, b) => by(a) - by(b))[all.length >> 1])
}

export const bySeconds = ({ seconds }: { readonly seconds: number }): number => seconds
