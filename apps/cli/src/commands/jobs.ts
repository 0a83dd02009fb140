import * as Argument from "effect/cli/Argument"
import * as Command from "effect/cli/Command"
import * as Effect from "effect/Effect"
import { operand, toggle } from "../flags/common.ts"
import { withDaemons } from "../flags/daemon-client.ts"
import { natsFlags } from "../flags/nats.ts"
import { jobTable } from "../output/daemon.ts"
import { print, printJson } from "../output/print.ts"

export const jobsCommand = Command.make(
  "jobs",
  {
    id: Argument.withDefault(operand("JOB", "Show this job alone"), undefined),
    json: toggle("json", "Print a JSON array, or one object for JOB"),
    nats: natsFlags,
  },
  ({ id, json, nats }) =>
    withDaemons(
      nats,
      Effect.fnUntraced(function* (daemons) {
        const jobs = id === undefined ? yield* daemons.jobs : [yield* daemons.job(id)]
        yield* json ? printJson(id === undefined ? jobs : jobs[0]) : print(jobTable(jobs))
      }),
    ),
).pipe(
  Command.withDescription("List the daemons' jobs, oldest first."),
  Command.withExamples([{ command: "hublabel jobs --nats nats://head:4222" }]),
)
