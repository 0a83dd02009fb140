import { spawn } from "node:child_process"
import { EventEmitter, once } from "node:events"
import { createInterface } from "node:readline"

export interface LogLine {
  readonly message: string
  readonly [field: string]: string | number | undefined
}

export interface StartOptions {
  /** The program and all its arguments. */
  readonly command: ReadonlyArray<string>
  readonly env?: Readonly<Record<string, string>> | undefined
}

/** A real `hublabel daemon`. */
export interface DaemonProcess {
  readonly pid: number
  /** Its line that says "Ready". */
  readonly ready: LogLine
  readonly url: string
  /** All that it has logged. A line that is not JSON has the level "raw". */
  readonly log: ReadonlyArray<LogLine>
  /** Waits for the `nth` line, from 1, that has these fields. */
  readonly logged: (fields: Partial<LogLine>, nth?: number) => Promise<LogLine>
  /** Sends a signal, and gives the exit code. */
  readonly end: (signal: NodeJS.Signals) => Promise<number | null>
}

/** Resolves when the daemon is ready, and rejects with its log when it ends before that. */
export async function startDaemon({ command: [program, ...args], env }: StartOptions): Promise<DaemonProcess> {
  const child = spawn(program, args, { env: { ...process.env, ...env }, stdio: ["ignore", "inherit", "pipe"] })
  const orphan = (): unknown => child.kill("SIGKILL")
  process.once("exit", orphan)
  const log: LogLine[] = []
  const changes = new EventEmitter().setMaxListeners(0)
  let closed = false
  createInterface({ input: child.stderr }).on("line", (line) => {
    log.push(line.startsWith("{") ? JSON.parse(line) : { level: "raw", message: line })
    changes.emit("change")
  })
  const ended = once(child, "close").then(([code]) => {
    closed = true
    process.off("exit", orphan)
    changes.emit("change")
    return code as number | null
  })

  const logged: DaemonProcess["logged"] = async (fields, nth = 1) => {
    for (; ; await once(changes, "change")) {
      const found = log.filter((line) => Object.entries(fields).every(([name, value]) => line[name] === value))
      if (found.length >= nth) return found[nth - 1]
      if (closed)
        throw new Error(`The daemon ended with ${await ended}:\n${log.map(({ message }) => message).join("\n")}`)
    }
  }
  const ready = await logged({ message: "Ready" })
  const end: DaemonProcess["end"] = (signal) => {
    child.kill(signal)
    return ended
  }
  return { pid: child.pid as number, ready, url: String(ready.nats), log, logged, end }
}
