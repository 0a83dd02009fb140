import * as Command from "effect/cli/Command"
import * as Effect from "effect/Effect"
import { jsonFlag, operand } from "../flags/common.ts"
import { withDaemons } from "../flags/daemon-client.ts"
import { natsFlags } from "../flags/nats.ts"
import { note, printJson } from "../output/print.ts"

export const rollbackCommand = Command.make(
  "rollback",
  { name: operand("NAME", "A graph that a daemon serves"), json: jsonFlag, nats: natsFlags },
  ({ name, json, nats }) =>
    withDaemons(
      nats,
      Effect.fnUntraced(function* (daemons) {
        const graph = yield* daemons.rollback(name)
        yield* note(`Version ${graph.current.version} of "${name}" is served again. Another rollback undoes this one.`)
        if (json) yield* printJson(graph)
      }),
    ),
).pipe(
  Command.withDescription("Serve a graph's previous version again, with no failed request."),
  Command.withExamples([{ command: "hublabel rollback roads --nats nats://head:4222" }]),
)
