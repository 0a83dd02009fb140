import { openAnyPart } from "@hublabel/actors"
import * as Command from "effect/cli/Command"
import * as Effect from "effect/Effect"
import { indexOperand, jsonFlag } from "../flags/common.ts"
import { print, printJson } from "../output/print.ts"
import { describeIndex } from "../output/summary.ts"

export const infoCommand = Command.make(
  "info",
  { index: indexOperand, json: jsonFlag },
  Effect.fnUntraced(function* ({ index, json }) {
    const { info, shard } = (yield* openAnyPart(index)).metadata
    if (json) return yield* printJson({ ...info, shards: shard?.nodes })
    const rows = [...describeIndex(info), ...(shard === undefined ? [] : [["shards", String(shard.nodes)]])]
    yield* print(rows.map(([name, value]) => `${name.padEnd(12)}${value}\n`).join(""))
  }, Effect.scoped),
).pipe(
  Command.withDescription("Describe an index: its graph, the size of its labeling, and its digest."),
  Command.withExamples([{ command: "hublabel info roads.hl --json" }]),
)
