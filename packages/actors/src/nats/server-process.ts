import { spawn } from "node:child_process"
import { createInterface } from "node:readline"
import { NatsError } from "./nats-error.ts"

/** A nats-server that listens on loopback. */
export interface ServerProcess {
  readonly url: string
  readonly port: number
  readonly pid: number
  /** Settles when the server has ended, for whatever reason, and its scratch directory is gone. */
  readonly ended: Promise<void>
  stop(): Promise<void>
}

export interface ServerProcessOptions {
  readonly binary: string
  readonly args: ReadonlyArray<string>
  /** A free one by default. */
  readonly port?: number | undefined
  /** A directory to remove when the server ends. */
  readonly scratch?: string | undefined
  readonly startMs: number
}

const STOP_MS = 5000

/**
 * No handler runs on kill -9, but the kernel still closes our pipes. So a shell keeps the server, and ends it at the
 * end of its input. A server whose store is about to be removed has nothing to save, and is killed outright.
 */
const KEEPER = `
scratch=$1; shift
if [ -n "$scratch" ]; then signal=KILL; else signal=TERM; fi
exec 3<&0
"$@" 3<&- & server=$!
{ read -r _ <&3; kill -s $signal $server; } 2>/dev/null & watcher=$!
trap : HUP INT TERM
exec 2>/dev/null
while kill -0 $server; do wait $server; done
kill $watcher
[ -z "$scratch" ] || rm -rf -- "$scratch"
`

/** Starts a server that cannot outlive this process, and waits until it listens. Rejects with a `NatsError`. */
export function startServerProcess(options: ServerProcessOptions, cancel?: AbortSignal): Promise<ServerProcess> {
  const command = [options.binary, "-a", "127.0.0.1", "-p", String(options.port || -1), ...options.args]
  // In a process group of its own, Ctrl-C leaves the server up for the goodbyes of its clients.
  const keeper = spawn("/bin/sh", ["-c", KEEPER, "hublabel-nats", options.scratch ?? "", ...command], {
    stdio: ["pipe", "ignore", "pipe"],
    detached: true,
  })
  const ended = new Promise<void>((resolve) => keeper.once("close", () => resolve()))
  let pid: number | undefined
  let lastWords = "it said nothing"

  async function stop(): Promise<void> {
    keeper.stdin.destroy()
    const impatience = setTimeout(() => {
      try {
        if (pid !== undefined) process.kill(pid, "SIGKILL")
        else if (keeper.pid !== undefined) process.kill(-keeper.pid, "SIGKILL")
      } catch {
        // It has just ended by itself.
      }
    }, STOP_MS)
    await ended
    clearTimeout(impatience)
  }

  return new Promise((resolve, reject) => {
    const patience = setTimeout(() => {
      lastWords = `it was not ready within ${options.startMs / 1000} s`
      void stop()
    }, options.startMs)
    cancel?.addEventListener("abort", stop)
    keeper.once("error", (error) => {
      lastWords = error.message
    })
    void ended.then(() => {
      clearTimeout(patience)
      keeper.stdin.destroy()
      reject(new NatsError({ reason: "ServerFailed", message: `${options.binary} did not start: ${lastWords}.` }))
    })

    // The log is read to its end, because a full pipe would stop the server.
    createInterface({ input: keeper.stderr }).on("line", (line) => {
      const [, logPid, level, text = line] = /^\[(\d+)\] .*?\[(\w{3})\] (.*)$/.exec(line) ?? []
      if (logPid !== undefined) pid = Number(logPid)
      if (level !== "INF") lastWords = text
      const port = /^Listening for client connections on .*:(\d+)$/.exec(text)?.[1]
      if (port === undefined || pid === undefined) return
      clearTimeout(patience)
      resolve({ url: `nats://127.0.0.1:${port}`, port: Number(port), pid, ended, stop })
    })
  })
}
