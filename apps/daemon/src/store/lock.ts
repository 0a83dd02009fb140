import { randomBytes } from "node:crypto"
import { once } from "node:events"
import { mkdir, mkdtemp, readdir, rm, symlink } from "node:fs/promises"
import { connect, createServer, type Server } from "node:net"
import { tmpdir } from "node:os"
import { join } from "node:path"
import * as Effect from "effect/Effect"
import * as Schedule from "effect/Schedule"
import type * as Scope from "effect/Scope"
import { type Outcome, refuse } from "../daemon-error.ts"
import { onDisk } from "./on-disk.ts"

export const LOCK_DIRECTORY = "lock"

/** The path of a socket has about 100 bytes at most, of which its own name takes up to 24. */
const LONGEST_DIRECTORY = 76

/**
 * Holds a store for the life of the scope. The lock is a socket that this process listens on, so the kernel releases it
 * on kill -9, and no reused process id can pass for its holder. Each contender listens first and looks for others
 * second: two may both give way, and then try again, but they cannot both win.
 */
export function lockStore(store: string): Outcome<void, Scope.Scope> {
  const directory = join(store, LOCK_DIRECTORY)
  const name = `${process.pid}-${randomBytes(4).toString("hex")}`
  const release = async (server: Server): Promise<void> => {
    server.close()
    await rm(join(directory, name), { force: true })
  }
  const contend = async (shortPath: string): Promise<Server | string> => {
    const server = createServer((socket) => socket.destroy()).listen(join(shortPath, name))
    await once(server, "listening")
    const names = await readdir(directory)
    // A contender that came between our bind and our listen has taken the socket for a dead one.
    let rival = names.includes(name) ? undefined : "unknown"
    for (const other of names.filter((entry) => entry !== name)) {
      if (await isListening(join(shortPath, other))) rival = other.split("-")[0]
      else await rm(join(directory, other), { force: true })
    }
    if (rival === undefined) return server
    await release(server)
    return rival
  }
  const acquire = onDisk(store, () => viaShortPath(directory, contend)).pipe(
    Effect.flatMap((won) =>
      typeof won === "string"
        ? refuse("conflict", `Another daemon (pid ${won}) uses the store ${store}. Give each daemon its own --store.`)
        : Effect.succeed(won),
    ),
    Effect.retry({ times: 4, schedule: Schedule.jittered(Schedule.spaced(100)) }),
  )
  return Effect.asVoid(Effect.acquireRelease(acquire, (server) => Effect.ignore(onDisk(store, () => release(server)))))
}

async function viaShortPath<A>(directory: string, use: (path: string) => Promise<A>): Promise<A> {
  await mkdir(directory, { recursive: true })
  if (Buffer.byteLength(directory) <= LONGEST_DIRECTORY) return use(directory)
  const scratch = await mkdtemp(join(Buffer.byteLength(tmpdir()) < LONGEST_DIRECTORY - 16 ? tmpdir() : "/tmp", "hl-"))
  try {
    await symlink(directory, join(scratch, "lock"))
    return await use(join(scratch, "lock"))
  } finally {
    await rm(scratch, { recursive: true, force: true })
  }
}

/** In doubt, it is. */
function isListening(path: string): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect(path, () => {
      socket.destroy()
      resolve(true)
    })
    socket.on("error", ({ code }: NodeJS.ErrnoException) => resolve(code !== "ECONNREFUSED" && code !== "ENOENT"))
  })
}
