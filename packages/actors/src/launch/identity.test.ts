import * as Effect from "effect/Effect"
import { expect, test } from "vitest"
import { bindingWarning } from "./binding.ts"
import { launcherIdentity } from "./identity.ts"

const openMpi = { OMPI_COMM_WORLD_RANK: "2", OMPI_COMM_WORLD_SIZE: "4", PMIX_NAMESPACE: "77" }
const slurm = { SLURM_PROCID: "1", SLURM_NTASKS: "8", SLURM_JOB_ID: "900" }
const step = { SLURM_STEP_ID: "3", SLURM_STEP_NUM_TASKS: "2" }

test.each([
  [{}, { job: "j" }, undefined],
  [openMpi, {}, { launcher: "Open MPI", node: 2, nodes: 4, job: "77" }],
  [{ ...slurm, ...openMpi }, { job: "j" }, { launcher: "Open MPI", node: 2, nodes: 4, job: "j" }],
  [{ PMI_RANK: "0", PMI_SIZE: "3" }, {}, { launcher: "MPICH", node: 0, nodes: 3, job: undefined }],
  [slurm, {}, { launcher: "Slurm", node: 1, nodes: 8, job: "900" }],
  [{ ...slurm, ...step }, {}, { launcher: "Slurm", node: 1, nodes: 2, job: "900-3" }],
  [slurm, { rank: 0, size: 2 }, { launcher: "flags", node: 0, nodes: 2, job: undefined }],
])("identity %#", (env, flags, expected) => {
  expect(Effect.runSync(launcherIdentity(env, flags))).toEqual(expected)
})

test.each([
  [{}, { rank: 1 }, "Give --rank and --size together."],
  [{}, { rank: 2, size: 2 }, '--rank is "2", but with --size 2 the ranks are 0 to 1.'],
  [{}, { rank: 0, size: 0 }, '--size is "0", not a whole number from 1 up.'],
  [{}, { job: "" }, "--job must not be empty."],
  [{ PMI_RANK: "-1", PMI_SIZE: "2" }, {}, 'PMI_RANK is "-1", but with PMI_SIZE 2 the ranks are 0 to 1.'],
  [{ SLURM_PROCID: "0" }, {}, "SLURM_PROCID is set, but SLURM_NTASKS is not. Give --rank and --size."],
])("wrong usage %#", (env, flags, message) => {
  expect(Effect.runSync(Effect.flip(launcherIdentity(env, flags)))).toMatchObject({ message, exitCode: 2 })
})

test("binding is blamed only when it is what takes the cores away", () => {
  expect(bindingWarning(4, { usable: 1, installed: 8 })).toContain("bound to 1 of the machine's 8 cores")
  expect(bindingWarning(4, { usable: 4, installed: 8 })).toBeUndefined()
  expect(bindingWarning(4, { usable: 2, installed: 2 })).toBeUndefined()
})
