import { availableParallelism, cpus } from "node:os"

export interface Cores {
  /** How many this process may run on. */
  readonly usable: number
  /** How many the machine has. */
  readonly installed: number
}

/** A warning when core binding leaves this process fewer cores than `threads`, as mpirun does by default. */
export function bindingWarning(
  threads: number,
  { usable, installed }: Cores = { usable: availableParallelism(), installed: cpus().length },
): string | undefined {
  if (usable >= threads || usable >= installed) return undefined
  return (
    `This node runs ${threads} threads, but is bound to ${usable} of the machine's ${installed} cores. ` +
    `Launch it with mpirun --bind-to none or srun --cpus-per-task ${threads}, or lower --threads.`
  )
}
