import * as Command from "effect/cli/Command"
import * as Effect from "effect/Effect"
import { toggle } from "../flags/common.ts"
import { withDaemons } from "../flags/daemon-client.ts"
import { natsFlags } from "../flags/nats.ts"
import { graphTable } from "../output/daemon.ts"
import { print, printJson } from "../output/print.ts"

export const graphsCommand = Command.make(
  "graphs",
  { json: toggle("json", "Print a JSON array"), nats: natsFlags },
  ({ json, nats }) =>
    withDaemons(nats, ({ graphs }) =>
      Effect.flatMap(graphs, (all) => (json ? printJson(all) : print(graphTable(all)))),
    ),
).pipe(
  Command.withDescription("List the graphs that daemons serve."),
  Command.withExamples([{ command: "hublabel graphs --nats nats://head:4222" }]),
)
