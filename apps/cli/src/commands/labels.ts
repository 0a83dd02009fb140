import { catchThrown, openParts } from "@hublabel/actors"
import {
  BLOCK_WORDS,
  digestKeys,
  formatDistance,
  IndexError,
  idOf,
  mergeShards,
  PADDING,
  tsvCell,
} from "@hublabel/core"
import * as Command from "effect/cli/Command"
import * as Effect from "effect/Effect"
import { indexOperand } from "../flags/common.ts"
import { print } from "../output/print.ts"

export const labelsCommand = Command.make(
  "labels",
  { index: indexOperand },
  Effect.fnUntraced(function* ({ index }) {
    const parts = yield* openParts(index)
    const { directed, decimals } = parts[0].metadata.info
    const [ids, order] = yield* catchThrown(IndexError, () => [parts[0].ids(), parts[0].order()] as const)
    const directions = directed ? ["out", "in"] : ["both"]
    const hubCells = Array.from(order, (vertex) => tsvCell(idOf(ids, vertex)))
    const chunks = mergeShards(parts, digestKeys(ids, order))
    for (let row = 0; ; ) {
      const chunk = yield* catchThrown(IndexError, () => chunks.next())
      if (chunk.done) return
      const { entries, blockCounts } = chunk.value
      let text = ""
      for (let at = 0, next = 0; next < blockCounts.length; row++) {
        const prefix = `${tsvCell(idOf(ids, Math.floor(row / directions.length)))}\t${directions[row % directions.length]}\t`
        for (const end = at + blockCounts[next++] * BLOCK_WORDS; at < end; at += 2) {
          if (entries[at] !== PADDING)
            text += `${prefix}${hubCells[entries[at]]}\t${formatDistance(entries[at + 1], decimals)}\n`
        }
        if (text.length < 65_536 && next < blockCounts.length) continue
        yield* print(text)
        text = ""
      }
    }
  }, Effect.scoped),
).pipe(
  Command.withDescription("Print every label as: vertex, out|in|both, hub, distance, separated by tabs."),
  Command.withExamples([{ command: "hublabel labels roads.hl | head" }]),
)
