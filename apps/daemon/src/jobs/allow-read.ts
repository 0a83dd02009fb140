import { constants } from "node:fs"
import { type FileHandle, lstat, open, realpath, stat } from "node:fs/promises"
import { dirname, isAbsolute, sep } from "node:path"
import { terminalText } from "@hublabel/core"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { DaemonError, type Outcome, refuse } from "../daemon-error.ts"

/** Opens a file that a request names, for the life of the scope. */
export type OpenGranted = (path: string) => Outcome<FileHandle, Scope.Scope>

/** Fails unless every one of `directories` is one. */
export const grantReading = Effect.fnUntraced(function* (
  directories: ReadonlyArray<string>,
): Effect.fn.Return<OpenGranted, DaemonError> {
  for (const directory of directories) {
    const stats = yield* Effect.promise(() => stat(directory).catch(() => undefined))
    if (!stats?.isDirectory())
      return yield* refuse("bad_request", `${directory} is not a directory. Give --allow-read one.`)
  }
  return (path) =>
    Effect.acquireRelease(
      Effect.tryPromise({
        try: () => openBelow(directories, path),
        catch: (thrown) =>
          thrown instanceof DaemonError
            ? thrown
            : unreadable(path, (thrown as NodeJS.ErrnoException).code ?? "an error"),
      }),
      (handle) => Effect.promise(() => handle.close()),
    )
})

const unreadable = (path: string, cause: string): DaemonError =>
  new DaemonError({ reason: "not_found", message: `The daemon cannot read ${terminalText(path)}: ${cause}.` })

const resolved = (path: string): Promise<string | undefined> => realpath(path).catch(() => undefined)

async function openBelow(directories: ReadonlyArray<string>, path: string): Promise<FileHandle> {
  // Resolved for each request, so that a grant may be a link that is moved to each new release of the data.
  const roots = await Promise.all(directories.map(resolved))
  const isGranted = (real: string | undefined): boolean =>
    real !== undefined &&
    roots.some((root) => root !== undefined && (real + sep).startsWith(root.endsWith(sep) ? root : root + sep))
  const denial = new DaemonError({
    reason: "forbidden",
    message: `${terminalText(path)} is not an absolute path to a file under a directory that the daemon was given with --allow-read.`,
  })
  if (!isAbsolute(path)) throw denial

  const real = await resolved(path)
  if (real === undefined) {
    // Whether a file is missing is told only inside a grant. A dangling link may point outside.
    const missing = isGranted(await resolved(dirname(path))) && !(await lstat(path).catch(() => undefined))
    throw missing ? unreadable(path, "there is no such file") : denial
  }
  if (!isGranted(real)) throw denial

  // Opening a pipe must not wait for a writer.
  const handle = await open(real, constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK)
  try {
    // A directory may have been swapped for a link since the check. Linux can say what was really opened.
    if (!isGranted((await resolved(`/proc/self/fd/${handle.fd}`)) ?? (await resolved(real)))) throw denial
    if (!(await handle.stat()).isFile()) throw unreadable(path, "it is not a regular file")
    return handle
  } catch (error) {
    await handle.close()
    throw error
  }
}
