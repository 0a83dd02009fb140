import { catchThrown, openAnyPart } from "@hublabel/actors"
import { IndexError, idOf, listLine } from "@hublabel/core"
import * as Command from "effect/cli/Command"
import * as Effect from "effect/Effect"
import { indexOperand } from "../flags/common.ts"
import { print } from "../output/print.ts"

const LINES_AT_ONCE = 16_384

export const orderCommand = Command.make(
  "order",
  { index: indexOperand },
  Effect.fnUntraced(function* ({ index }) {
    const reader = yield* openAnyPart(index)
    const [ids, order] = yield* catchThrown(IndexError, () => [reader.ids(), reader.order()] as const)
    for (let rank = 0; rank < order.length; rank += LINES_AT_ONCE) {
      const vertices = order.subarray(rank, rank + LINES_AT_ONCE)
      yield* print(Array.from(vertices, (vertex) => `${listLine(idOf(ids, vertex))}\n`).join(""))
    }
  }, Effect.scoped),
).pipe(
  Command.withDescription("Print the order file that reproduces an index: one id a line, most important first."),
  Command.withExamples([{ command: "hublabel order roads.hl > roads.order" }]),
)
