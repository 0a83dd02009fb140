import { openLocal, timeLocal, timeRemote } from "@hublabel/query"
import * as Command from "effect/cli/Command"
import * as Effect from "effect/Effect"
import { jsonFlag, optional, wholeNumber } from "../flags/common.ts"
import { openRemote, serverOf, targetFlags, threadsFlag } from "../flags/target.ts"
import { count, print, printJson } from "../output/print.ts"

export const benchCommand = Command.make(
  "bench",
  {
    target: targetFlags,
    threads: threadsFlag("Threads for batches (1)"),
    pairs: optional(wholeNumber("pairs", 1, 100_000_000), "Random pairs for each way of asking (1000000)", "N"),
    seed: optional(wholeNumber("seed", 0, 2 ** 31 - 1), "Picks the pairs (1)", "S"),
    json: jsonFlag,
  },
  Effect.fnUntraced(function* ({ target, threads = 1, pairs = 1_000_000, seed = 1, json }) {
    const server = serverOf(target)
    const timings =
      server === undefined
        ? { ...(yield* timeLocal(yield* openLocal(target.index, { threads }), { pairs, seed })), threads }
        : yield* timeRemote(yield* openRemote(target, server), { pairs, seed })
    if (json) return yield* printJson({ ...timings, pairs, seed })
    const rows = [
      ["single", timings.singleNs, "one pair at a time"],
      [
        "batch",
        timings.batchNs,
        server === undefined ? `in batches on ${threads} thread${threads === 1 ? "" : "s"}` : "in batches",
      ],
      ["scalar", timings.scalarNs, "by a plain merge of the two labels"],
    ] as const
    yield* print(
      rows
        .map(([name, ns, how]) =>
          ns === undefined ? "" : `${name.padEnd(7)}${count(ns).padStart(9)} ns a query, ${how}\n`,
        )
        .join(""),
    )
  }, Effect.scoped),
).pipe(
  Command.withDescription("Time distance queries on seeded, uniformly random pairs."),
  Command.withExamples([
    { command: "hublabel bench roads.hl" },
    { command: "hublabel bench roads.hl --threads 8 --json" },
  ]),
)
