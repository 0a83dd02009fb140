import { type LaunchError, launchNodes } from "@hublabel/actors"
import * as Effect from "effect/Effect"

/** How a node's line starts once it answers requests. */
export const READY = "Ready: "

const RESTART_MS = 1000

export interface Supervision {
  readonly nodes: number
  readonly command: (node: number, restarted: boolean) => ReadonlyArray<string>
  readonly env: Readonly<Record<string, string>>
  readonly graceMs: number
  /** What to say once all nodes are ready. */
  readonly readyLine: string
}

/** Runs a service's nodes as child processes. A failure during the start ends all, and a later one restarts that node. */
export function superviseNodes({
  nodes,
  command,
  env,
  graceMs,
  readyLine,
}: Supervision): Effect.Effect<void, LaunchError> {
  const starting = new Set(Array(nodes).keys())
  const say = (line: string): void => void process.stderr.write(`${line}\n`)
  const hear = (node: number, line: string): void => {
    // Only the whole service's line says "Ready", so that a script can wait for it.
    say(line.startsWith(READY) ? `Started ${line.slice(READY.length)}` : line)
    if (line.startsWith(READY) && starting.delete(node) && starting.size === 0) say(READY + readyLine)
  }
  const run = (node: number, restarted: boolean): Effect.Effect<void, LaunchError> =>
    launchNodes({
      nodes: 1,
      env,
      graceMs,
      command: () => command(node, restarted),
      onLine: (_rank, _stream, line) => hear(node, line),
    }).pipe(
      // Each is launched alone, so the launcher knows every one as node 0.
      Effect.mapError((error) =>
        Object.assign(error, { message: error.message.replace(/\b([Nn]ode) 0\b/, `$1 ${node}`) }),
      ),
      Effect.catch((error) => {
        if (starting.size > 0) return Effect.fail(error)
        say(`${error.message} Starting it again.`)
        return Effect.delay(run(node, true), RESTART_MS)
      }),
    )
  return Effect.forEach([...starting], (node) => run(node, false), { concurrency: "unbounded", discard: true })
}
