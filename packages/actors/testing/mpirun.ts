import { spawn, spawnSync } from "node:child_process"
import { mkdtempSync, rmSync } from "node:fs"
import { tmpdir } from "node:os"
import { delimiter, join } from "node:path"
import { useTestServerBinary } from "./test-server.ts"

export interface MpirunOptions {
  readonly nodes: number
  /** What each rank runs. HUBLABEL_NATS holds the server's URL, which is `MPIRUN_NATS_URL`. */
  readonly command: ReadonlyArray<string>
  /** "none" by default. */
  readonly bindTo?: string
  readonly env?: Readonly<Record<string, string>>
  readonly timeoutMs?: number
}

export interface MpirunResult {
  /** Null when the time ran out. */
  readonly status: number | null
  readonly stdout: string
  readonly stderr: string
}

/** Fixed, since each run has a network to itself. */
export const MPIRUN_NATS_URL = "nats://127.0.0.1:4222"

/** mpirun listens on every interface, so it gets a network with nothing but loopback, and its server inside. */
const ISOLATED = `
ip link set lo up || exit
"$HUBLABEL_NATS_SERVER" -a 127.0.0.1 -p 4222 -js -sd "$TMPDIR" >"$TMPDIR/nats.log" 2>&1 & server=$!
until grep -qs "Server is ready" "$TMPDIR/nats.log"; do
  kill -0 $server || { cat "$TMPDIR/nats.log" >&2; exit 1; }
  sleep 0.02
done
"$@"; status=$?
kill -s KILL $server
exit $status
`

const PATH = [process.env.PATH, "/usr/sbin", "/sbin"].join(delimiter)
/** Without root, a user namespace gives the right to make a network. */
const UNSHARE = process.getuid?.() === 0 ? ["-n"] : ["-r", "-n"]

/** Whether `runWithMpirun` can work here. If not, it says so loudly, and throws when CI is set. */
export function mpirunAvailable(env: Readonly<Record<string, string | undefined>> = process.env): boolean {
  const trial = spawnSync("unshare", [...UNSHARE, "sh", "-c", "ip link set lo up && mpirun --version"], {
    env: { ...env, PATH: [env.PATH, "/usr/sbin", "/sbin"].join(delimiter) },
    encoding: "utf8",
  })
  if (trial.status === 0 && /Open MPI|OpenRTE/.test(trial.stdout)) return true
  const why = trial.error?.message ?? (trial.stderr.trim() || "mpirun is not Open MPI's")
  const problem = `The mpirun tests need Open MPI, iproute2 and the right to run unshare -n (${why}).`
  if (env.CI) throw new Error(`${problem} They are never skipped in CI.`)
  process.stderr.write(`\n*** SKIPPING THE MPIRUN TESTS *** ${problem}\n\n`)
  return false
}

/** Runs `command` under the real mpirun, with a NATS server, in a network namespace of their own. */
export function runWithMpirun(options: MpirunOptions): Promise<MpirunResult> {
  const { nodes, command, bindTo = "none", env, timeoutMs = 100_000 } = options
  const binary = useTestServerBinary()
  const scratch = mkdtempSync(join(tmpdir(), "hublabel-mpi-"))
  const mpirun = ["mpirun", "--allow-run-as-root", "--oversubscribe", "--bind-to", bindTo, "-n", String(nodes)]
  const child = spawn("unshare", [...UNSHARE, "sh", "-c", ISOLATED, "sh", ...mpirun, ...command], {
    env: {
      ...process.env,
      PATH,
      ...env,
      TMPDIR: scratch,
      HUBLABEL_NATS: MPIRUN_NATS_URL,
      HUBLABEL_NATS_SERVER: binary,
    },
    stdio: ["ignore", "pipe", "pipe"],
    detached: true,
  })
  const output = { stdout: "", stderr: "" }
  for (const stream of ["stdout", "stderr"] as const) {
    child[stream].setEncoding("utf8").on("data", (text: string) => {
      output[stream] += text
    })
  }
  // SIGTERM, because the ranks have process groups of their own and only mpirun can end them.
  const deadline = setTimeout(() => child.pid !== undefined && process.kill(-child.pid, "SIGTERM"), timeoutMs)
  return new Promise<MpirunResult>((resolve, reject) => {
    child.once("error", reject).once("close", (status) => resolve({ status, ...output }))
  }).finally(() => {
    clearTimeout(deadline)
    rmSync(scratch, { recursive: true, force: true })
  })
}
