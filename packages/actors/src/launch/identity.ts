import * as Effect from "effect/Effect"
import { LaunchError } from "./launch-error.ts"

/** A process's place in its job. */
export interface LauncherIdentity {
  readonly launcher: "flags" | "Open MPI" | "MPICH" | "Slurm"
  readonly node: number
  readonly nodes: number
  /** The same on all nodes of one launch. Undefined where neither a flag nor the launcher gives one. */
  readonly job: string | undefined
}

export interface IdentityFlags {
  readonly rank?: number | undefined
  readonly size?: number | undefined
  readonly job?: string | undefined
}

type Environment = Readonly<Record<string, string | undefined>>

interface Launcher {
  readonly name: LauncherIdentity["launcher"]
  readonly rank: string
  /** The first that is set counts. */
  readonly size: ReadonlyArray<string>
  /** Those that are set make up the job's id. */
  readonly job: ReadonlyArray<string>
}

/** Slurm comes last: under an mpirun inside an allocation, its variables describe mpirun's helpers, not the ranks. */
const launchers: ReadonlyArray<Launcher> = [
  { name: "Open MPI", rank: "OMPI_COMM_WORLD_RANK", size: ["OMPI_COMM_WORLD_SIZE"], job: ["PMIX_NAMESPACE"] },
  { name: "MPICH", rank: "PMI_RANK", size: ["PMI_SIZE"], job: ["SLURM_JOB_ID"] },
  {
    name: "Slurm",
    rank: "SLURM_PROCID",
    size: ["SLURM_STEP_NUM_TASKS", "SLURM_NTASKS"],
    job: ["SLURM_JOB_ID", "SLURM_STEP_ID"],
  },
]

/** Who this process is, by its flags or else by its launcher. Undefined when neither says. */
export function launcherIdentity(
  env: Environment,
  flags: IdentityFlags = {},
): Effect.Effect<LauncherIdentity | undefined, LaunchError> {
  if (flags.job === "") return badIdentity("--job must not be empty.")
  if (flags.rank !== undefined || flags.size !== undefined) {
    if (flags.rank === undefined || flags.size === undefined) return badIdentity("Give --rank and --size together.")
    return checked("flags", ["--rank", String(flags.rank)], ["--size", String(flags.size)], flags.job)
  }

  const launcher = launchers.find(({ rank }) => env[rank])
  if (launcher === undefined) return Effect.succeed(undefined)
  const size = launcher.size.find((name) => env[name])
  if (size === undefined) {
    return badIdentity(`${launcher.rank} is set, but ${launcher.size.at(-1)} is not. Give --rank and --size.`)
  }
  const job = launcher.job.flatMap((name) => env[name] || []).join("-") || undefined
  return checked(launcher.name, [launcher.rank, env[launcher.rank] ?? ""], [size, env[size] ?? ""], flags.job ?? job)
}

function checked(
  launcher: LauncherIdentity["launcher"],
  [rankName, rank]: readonly [string, string],
  [sizeName, size]: readonly [string, string],
  job: string | undefined,
): Effect.Effect<LauncherIdentity, LaunchError> {
  const node = Number(rank)
  const nodes = Number(size)
  if (!/^\d+$/.test(size) || nodes < 1) return badIdentity(`${sizeName} is "${size}", not a whole number from 1 up.`)
  if (!/^\d+$/.test(rank) || node >= nodes) {
    return badIdentity(`${rankName} is "${rank}", but with ${sizeName} ${size} the ranks are 0 to ${nodes - 1}.`)
  }
  return Effect.succeed({ launcher, node, nodes, job })
}

function badIdentity(message: string): Effect.Effect<never, LaunchError> {
  return Effect.fail(new LaunchError({ reason: "BadIdentity", exitCode: 2, message }))
}
