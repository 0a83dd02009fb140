import { mergeIndex } from "@hublabel/actors"
import { terminalText } from "@hublabel/core"
import * as Command from "effect/cli/Command"
import * as Effect from "effect/Effect"
import { operand, outputFlag } from "../flags/common.ts"
import { count, note } from "../output/print.ts"

export const mergeCommand = Command.make(
  "merge",
  {
    directory: operand("DIR", "A directory with every shard of a cluster build"),
    output: outputFlag("INDEX", "The index file"),
  },
  ({ directory, output }) =>
    Effect.flatMap(mergeIndex(directory, output), ({ labels, digest }) =>
      note(`Wrote ${terminalText(output)} with ${count(labels)} labels. Digest ${digest}.`),
    ),
).pipe(
  Command.withDescription("Stream the shards of a cluster build into one index file."),
  Command.withExamples([{ command: "hublabel merge shards -o roads.hl" }]),
)
