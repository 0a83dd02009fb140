import { spawn } from "node:child_process"
import { readFileSync } from "node:fs"
import { createInterface } from "node:readline"
import { fileURLToPath } from "node:url"

export interface Fixture {
  /** Its standard output so far. */
  readonly lines: ReadonlyArray<string>
  readonly exited: Promise<number | null>
  /** kill -9. */
  kill(): Promise<unknown>
}

export function fixturePath(name: string): string {
  return fileURLToPath(new URL(`fixtures/${name}`, import.meta.url))
}

/** Runs a script of ./fixtures in a process of its own. */
export function runFixture(name: string, args: ReadonlyArray<string> = [], env: Record<string, string> = {}): Fixture {
  const child = spawn(process.execPath, [fixturePath(name), ...args], {
    env: { ...process.env, ...env },
    stdio: ["ignore", "pipe", "inherit"],
  })
  const lines: Array<string> = []
  createInterface({ input: child.stdout }).on("line", (line) => lines.push(line))
  const killed = new Promise((resolve) => child.once("exit", resolve))
  return {
    lines,
    exited: new Promise((resolve) => child.once("close", resolve)),
    kill: () => {
      child.kill("SIGKILL")
      return killed
    },
  }
}

/** An orphan that has ended but that no init has reaped, as in a container, does not count as running. */
export function isRunning(pid: number): boolean {
  try {
    process.kill(pid, 0)
    return process.platform !== "linux" || !/^State:\s+Z/m.test(readFileSync(`/proc/${pid}/status`, "utf8"))
  } catch {
    return false
  }
}
