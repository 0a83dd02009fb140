import { update } from "@hublabel/actors"
import { describeChanges, terminalText } from "@hublabel/core"
import * as Command from "effect/cli/Command"
import * as Flag from "effect/cli/Flag"
import * as Effect from "effect/Effect"
import { buildFlags } from "../flags/build.ts"
import { jsonFlag, operand, outputFlag, toggle } from "../flags/common.ts"
import { handOverFlags, jobInput, withDaemons } from "../flags/daemon-client.ts"
import { natsFlags } from "../flags/nats.ts"
import { serverOf } from "../flags/target.ts"
import { reportSubmission } from "../output/daemon.ts"
import { usage } from "../output/failure.ts"
import { count, duration, note, printJson } from "../output/print.ts"
import { progressDisplay } from "../output/progress.ts"

const { source, target, weight, decimalComma, encoding, algorithm, threads, maxMemory, checkpoint } = buildFlags

export const updateCommand = Command.make(
  "update",
  {
    index: operand("INDEX", "An index file or a directory of shards, or with --nats the name of a daemon's graph"),
    file: operand("CHANGES", "A source, a target and a weight a line, or - for standard input. inf closes the arc"),
    output: Flag.withDefault(outputFlag("INDEX2", "The new index file, which may be INDEX itself"), undefined),
    directed: toggle("directed", "Take a change only as written, even on a symmetric index"),
    undirected: toggle("undirected", "Take a change both ways, even on a directed index"),
    reading: { source, target, weight, decimalComma, encoding },
    labeling: { algorithm, threads, maxMemory },
    checkpoint,
    ...handOverFlags,
    json: jsonFlag,
    nats: natsFlags,
  },
  Effect.fnUntraced(function* ({ index, file, output, directed, undirected, wait, onDaemon, json, nats, ...flags }) {
    if (directed && undirected) return yield* usage("Give --directed or --undirected, not both.")
    const reading = { ...flags.reading, directed: directed === undirected ? undefined : directed }
    const labeling = { ...flags.labeling, checkpointSeconds: flags.checkpoint === false ? Infinity : undefined }
    if (output === undefined) {
      if (serverOf({ index, nats, timeout: undefined }) === undefined)
        return yield* usage("Give -o INDEX2 for the new index, or --nats URL to update a graph that a daemon serves.")
      const options = { ...labeling, name: index, changes: { ...reading, ...jobInput(file, onDaemon) } }
      return yield* withDaemons(nats, (daemons) =>
        Effect.flatMap(daemons.update(options), (submitted) => reportSubmission(daemons, submitted, { wait, json })),
      )
    }
    if (nats.url !== undefined || wait || onDaemon)
      return yield* usage(
        "-o writes a file, and --nats, --wait and --on-daemon are for a daemon. Leave out one or the other.",
      )
    const options = { ...labeling, index, changes: { ...reading, file }, output }
    const report = yield* Effect.scoped(
      Effect.flatMap(progressDisplay, (onProgress) => update({ ...options, onProgress })),
    )
    const { labels, labelsBefore, seconds, digest } = report
    yield* note(
      ...describeChanges(report.changes),
      `Made ${count(labels)} labels in ${duration(seconds.relabel)}, where there were ${count(labelsBefore)}. The index is ${report.directed ? "directed" : "symmetric"}.`,
      `Wrote ${terminalText(output)} in ${duration(seconds.total)}. Digest ${digest}.`,
    )
    if (json) yield* printJson(report)
  }),
).pipe(
  Command.withDescription(
    "Apply new weights, closures, arcs and vertices to the graph in an index, and keep its order.",
  ),
  Command.withExamples([
    { command: "hublabel update roads.hl traffic.csv -o roads.hl" },
    {
      command: "echo 17 18 inf | hublabel update roads.hl - -o closed.hl --directed",
      description: "Close one direction",
    },
    {
      command: "hublabel update roads traffic.csv --nats nats://head:4222 --wait",
      description: "Have a daemon update the graph that it serves. Prints the job's id",
    },
  ]),
)
