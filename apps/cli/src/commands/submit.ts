import type { JobInput } from "@hublabel/daemon"
import { MODES } from "@hublabel/query"
import * as Command from "effect/cli/Command"
import * as Flag from "effect/cli/Flag"
import * as Effect from "effect/Effect"
import { buildFlags, buildOptionsOf, graphOperand } from "../flags/build.ts"
import { jsonFlag, optional, toggle, wholeNumber } from "../flags/common.ts"
import { withDaemons } from "../flags/daemon-client.ts"
import { MAX_LOCAL_NODES } from "../flags/launcher.ts"
import { natsFlags } from "../flags/nats.ts"
import { describeSuccess, showJob } from "../output/daemon.ts"
import { note, print, printJson } from "../output/print.ts"
import { progressDisplay } from "../output/progress.ts"

export const submitCommand = Command.make(
  "submit",
  {
    path: graphOperand,
    job: {
      name: Flag.String("name").pipe(Flag.withMetavar("NAME"), Flag.withDescription("The name to serve it under")),
      mode: optional(Flag.Literals("mode", MODES), "The query mode. qlsn by default"),
      nodes: optional(wholeNumber("nodes", 1, MAX_LOCAL_NODES), "Run a cluster build with this many nodes", "Q"),
      reuseOrder: toggle("reuse-order", "Carry over the order of the version that this one replaces"),
    },
    wait: toggle("wait", "Show progress until the graph is served. Ctrl-C leaves the job running"),
    onDaemon: toggle("on-daemon", "The files are absolute paths on the daemon's machine, under its --allow-read"),
    flags: buildFlags,
    json: jsonFlag,
    nats: natsFlags,
  },
  Effect.fnUntraced(function* ({ path, job, wait, onDaemon, flags, json, nats }) {
    const { graph, order, output: _, ...labeling } = yield* buildOptionsOf(path, "", flags)
    const { file: __, ...reading } = { file: path, ...graph }
    const input = (file: string): JobInput => (onDaemon ? { daemonFile: file } : { file })
    yield* withDaemons(
      nats,
      Effect.fnUntraced(function* (daemons) {
        const submitted = yield* daemons.submit({
          ...labeling,
          ...job,
          graph: { ...reading, ...input(path) },
          order: typeof order === "object" ? input(flags.order as string) : order,
        })
        const { id, name, version, duplicate } = submitted
        const what = `version ${version} of "${name}"`
        yield* note(duplicate ? `Job ${id} already has this graph and these options, as ${what}.` : `Queued ${what}.`)
        if (!json) yield* print(`${id}\n`)
        if (!wait) return json ? yield* printJson(submitted) : undefined
        const done = yield* Effect.scoped(Effect.flatMap(progressDisplay, (show) => daemons.wait(id, showJob(show))))
        yield* note(...describeSuccess(done).slice(duplicate ? -1 : 0))
        if (json) yield* printJson({ ...done, duplicate })
      }),
    )
  }),
).pipe(
  Command.withDescription("Hand a graph to a daemon, to build and serve. Prints the job's id."),
  Command.withExamples([
    { command: "hublabel submit roads.gr --name roads --nats nats://head:4222 --wait" },
    {
      command: "hublabel submit rush-hour.gr --name roads --reuse-order --nats nats://head:4222",
      description: "Fresh weights, with no new ordering",
    },
  ]),
)
