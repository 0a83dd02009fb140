import * as Command from "effect/cli/Command"
import * as Effect from "effect/Effect"
import { operand } from "../flags/common.ts"
import { withDaemons } from "../flags/daemon-client.ts"
import { natsFlags } from "../flags/nats.ts"
import { note } from "../output/print.ts"

export const removeCommand = Command.make(
  "remove",
  { name: operand("NAME", "The graph to remove"), nats: natsFlags },
  ({ name, nats }) => withDaemons(nats, (daemons) => Effect.andThen(daemons.remove(name), note(`Removed "${name}".`))),
).pipe(
  Command.withDescription("Stop serving a graph, remove its versions and cancel its jobs."),
  Command.withExamples([{ command: "hublabel remove roads --nats nats://head:4222" }]),
)
