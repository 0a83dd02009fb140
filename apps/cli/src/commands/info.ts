import { openAnyPart } from "@hublabel/actors"
import { terminalText } from "@hublabel/core"
import * as Command from "effect/cli/Command"
import * as Effect from "effect/Effect"
import { jsonFlag } from "../flags/common.ts"
import { openRemote, serverOf, type Target, targetFlags } from "../flags/target.ts"
import { print, printJson } from "../output/print.ts"
import { describeIndex } from "../output/summary.ts"

/** The index's info, and what else there is to say of where it is. */
const describe = Effect.fnUntraced(function* (target: Target) {
  const server = serverOf(target)
  if (server === undefined) {
    const { info, shard } = (yield* openAnyPart(target.index)).metadata
    return { info, place: shard === undefined ? {} : { shards: shard.nodes } }
  }
  const info = yield* (yield* openRemote(target, server)).info
  return { info, place: { mode: info.mode, nodes: info.nodes, build: info.build } }
}, Effect.scoped)

export const infoCommand = Command.make(
  "info",
  { target: targetFlags, json: jsonFlag },
  Effect.fnUntraced(function* ({ target, json }) {
    const { info, place } = yield* describe(target)
    if (json) return yield* printJson({ ...info, ...place })
    const rows = [...describeIndex(info), ...Object.entries(place)]
    yield* print(rows.map(([name, value]) => `${name.padEnd(12)}${terminalText(String(value))}\n`).join(""))
  }),
).pipe(
  Command.withDescription("Describe an index: its graph, the size of its labeling, and its digest."),
  Command.withExamples([{ command: "hublabel info roads.hl --json" }]),
)
