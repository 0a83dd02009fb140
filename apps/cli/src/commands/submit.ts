import { MODES } from "@hublabel/query"
import * as Command from "effect/cli/Command"
import * as Flag from "effect/cli/Flag"
import * as Effect from "effect/Effect"
import { buildFlags, buildOptionsOf, graphOperand } from "../flags/build.ts"
import { jsonFlag, optional, toggle, wholeNumber } from "../flags/common.ts"
import { handOverFlags, jobInput, withDaemons } from "../flags/daemon-client.ts"
import { MAX_LOCAL_NODES } from "../flags/launcher.ts"
import { natsFlags } from "../flags/nats.ts"
import { reportSubmission } from "../output/daemon.ts"

export const submitCommand = Command.make(
  "submit",
  {
    path: graphOperand,
    job: {
      name: Flag.String("name").pipe(Flag.withMetavar("NAME"), Flag.withDescription("The name to serve it under")),
      mode: optional(Flag.Literals("mode", MODES), "The query mode. qlsn by default"),
      nodes: optional(wholeNumber("nodes", 1, MAX_LOCAL_NODES), "Run a cluster build with this many nodes", "Q"),
      reuseOrder: toggle("reuse-order", "Carry over the order of the version that this one replaces"),
    },
    ...handOverFlags,
    flags: buildFlags,
    json: jsonFlag,
    nats: natsFlags,
  },
  Effect.fnUntraced(function* ({ path, job, wait, onDaemon, flags, json, nats }) {
    const { graph, order, output: _, ...labeling } = yield* buildOptionsOf(path, "", flags)
    const { file: __, ...reading } = { file: path, ...graph }
    const options = {
      ...labeling,
      ...job,
      graph: { ...reading, ...jobInput(path, onDaemon) },
      order: typeof order === "object" ? jobInput(flags.order as string, onDaemon) : order,
    }
    yield* withDaemons(nats, (daemons) =>
      Effect.flatMap(daemons.submit(options), (submitted) => reportSubmission(daemons, submitted, { wait, json })),
    )
  }),
).pipe(
  Command.withDescription("Hand a graph to a daemon, to build and serve. Prints the job's id."),
  Command.withExamples([
    { command: "hublabel submit roads.gr --name roads --nats nats://head:4222 --wait" },
    {
      command: "hublabel submit rush-hour.gr --name roads --reuse-order --nats nats://head:4222",
      description: "Fresh weights, with no new ordering",
    },
  ]),
)
