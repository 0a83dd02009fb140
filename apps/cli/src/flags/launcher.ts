import * as Flag from "effect/cli/Flag"
import { optional, wholeNumber } from "./common.ts"

export const MAX_LOCAL_NODES = 256

/** For containers, where no launcher says who a process is. */
export const identityFlags = {
  rank: optional(Flag.Int("rank"), "This node's number, from 0. By default the launcher's", "R"),
  size: optional(Flag.Int("size"), "The number of nodes. By default the launcher's", "Q"),
  job: optional(Flag.String("job"), "Any text that this job's nodes share, and no other job on the server", "ID"),
}

export const nodesFlag: Flag.Flag<number | undefined> = optional(
  wholeNumber("nodes", 1, MAX_LOCAL_NODES),
  "Launch this many nodes on this machine",
  "Q",
)

/** The start of a command line that runs this program again. */
export const thisProgram: ReadonlyArray<string> = [process.execPath, process.argv[1]]

/** Options as flags again, for a child process: `maxMemory: 5` is `--max-memory=5`, `peel: false` is `--no-peel`. */
export function asFlags(options: Readonly<Record<string, string | number | boolean | undefined>>): string[] {
  return Object.entries(options).flatMap(([key, value]) => {
    const name = key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)
    if (value === undefined) return []
    return typeof value === "boolean" ? [value ? `--${name}` : `--no-${name}`] : [`--${name}=${value}`]
  })
}
