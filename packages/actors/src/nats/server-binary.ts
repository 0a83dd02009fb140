import { accessSync, constants, statSync } from "node:fs"
import { delimiter, join } from "node:path"
import { NatsError } from "./nats-error.ts"

/** The path of nats-server: HUBLABEL_NATS_SERVER, or on the PATH, or in `fallback`, where Debian puts it. */
export function findServerBinary(env: Readonly<Record<string, string | undefined>>, fallback = "/usr/sbin"): string {
  const named = env.HUBLABEL_NATS_SERVER
  const directories = [...(env.PATH ?? "").split(delimiter).filter(Boolean), fallback]
  const found = (named ? [named] : directories.map((directory) => join(directory, "nats-server"))).find(isProgram)
  if (found !== undefined) return found
  throw new NatsError({
    reason: "ServerMissing",
    message: named
      ? `HUBLABEL_NATS_SERVER names ${named}, which is not a program.`
      : "nats-server is not installed. Install it (apt install nats-server, brew install nats-server, or from " +
        "https://nats.io/download), set HUBLABEL_NATS_SERVER to its path, or name a running server with --nats.",
  })
}

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK)
    return statSync(path).isFile()
  } catch {
    return false
  }
}
