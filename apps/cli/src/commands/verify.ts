import { verifyIndex } from "@hublabel/actors"
import * as Command from "effect/cli/Command"
import * as Effect from "effect/Effect"
import { indexOperand, optional, wholeNumber } from "../flags/common.ts"
import { count, print } from "../output/print.ts"

const DEFAULT_SAMPLES = 16

export const verifyCommand = Command.make(
  "verify",
  {
    index: indexOperand,
    samples: optional(
      wholeNumber("samples", 0, 1 << 24),
      `Vertices to run Dijkstra from and to (${DEFAULT_SAMPLES})`,
      "N",
    ),
  },
  Effect.fnUntraced(function* ({ index, samples = DEFAULT_SAMPLES }) {
    const { info, distances } = yield* verifyIndex(index, samples)
    const minimality = info.canonical
      ? `the labels of ${count(Math.min(samples, info.vertices))} vertices are canonical`
      : "minimality was not checked, as paraPLL is not canonical"
    yield* print(`ok: checksums and digest hold, ${count(distances)} distances equal Dijkstra's, and ${minimality}\n`)
  }),
).pipe(
  Command.withDescription("Check an index's checksums, then its distances and minimality against Dijkstra."),
  Command.withExamples([{ command: "hublabel verify roads.hl --samples 100" }]),
)
