import * as Command from "effect/cli/Command"
import * as Effect from "effect/Effect"
import { operand } from "../flags/common.ts"
import { withDaemons } from "../flags/daemon-client.ts"
import { natsFlags } from "../flags/nats.ts"
import { note } from "../output/print.ts"

export const cancelCommand = Command.make(
  "cancel",
  { id: operand("JOB", "The id that submit printed"), nats: natsFlags },
  ({ id, nats }) => withDaemons(nats, (daemons) => Effect.andThen(daemons.cancel(id), note(`Cancelled job ${id}.`))),
).pipe(
  Command.withDescription("Cancel a job that waits or runs."),
  Command.withExamples([{ command: "hublabel cancel 0mjf3k2a1x7q9c4e --nats nats://head:4222" }]),
)
