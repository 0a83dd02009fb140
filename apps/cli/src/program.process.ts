import * as NodeRuntime from "@effect/platform-node/NodeRuntime"
import * as NodeServices from "@effect/platform-node/NodeServices"
import { endWithLauncher, VERSION } from "@hublabel/actors"
import * as CliConfig from "effect/cli/CliConfig"
import * as Command from "effect/cli/Command"
import * as GlobalFlag from "effect/cli/GlobalFlag"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { benchCommand } from "./commands/bench.ts"
import { buildCommand } from "./commands/build.ts"
import { cancelCommand } from "./commands/cancel.ts"
import { daemonCommand } from "./commands/daemon.ts"
import { graphsCommand } from "./commands/graphs.ts"
import { infoCommand } from "./commands/info.ts"
import { inspectCommand } from "./commands/inspect.ts"
import { jobsCommand } from "./commands/jobs.ts"
import { labelsCommand } from "./commands/labels.ts"
import { matrixCommand } from "./commands/matrix.ts"
import { mergeCommand } from "./commands/merge.ts"
import { nearestCommand } from "./commands/nearest.ts"
import { nodeCommand } from "./commands/node.ts"
import { orderCommand } from "./commands/order.ts"
import { pathCommand } from "./commands/path.ts"
import { queryCommand } from "./commands/query.ts"
import { removeCommand } from "./commands/remove.ts"
import { rollbackCommand } from "./commands/rollback.ts"
import { serveCommand } from "./commands/serve.ts"
import { submitCommand } from "./commands/submit.ts"
import { updateCommand } from "./commands/update.ts"
import { upgradeCommand } from "./commands/upgrade.ts"
import { verifyCommand } from "./commands/verify.ts"
import { presenter, teardown } from "./output/failure.ts"

const commands = [
  buildCommand,
  inspectCommand,
  queryCommand,
  pathCommand,
  matrixCommand,
  nearestCommand,
  infoCommand,
  orderCommand,
  labelsCommand,
  verifyCommand,
  benchCommand,
  nodeCommand,
  mergeCommand,
  updateCommand,
  upgradeCommand,
  serveCommand,
  daemonCommand,
  submitCommand,
  jobsCommand,
  cancelCommand,
  graphsCommand,
  rollbackCommand,
  removeCommand,
]

// The parser goes through the flags of every command that it is given, which would be a tenth of a short one's time.
const named = commands.filter(({ name }) => name === process.argv[2] && !process.argv.includes("--completions"))

const hublabel = Command.make("hublabel").pipe(
  Command.withDescription("Exact shortest distances from the canonical hub labeling of a graph."),
  Command.withExamples([
    { command: "hublabel build roads.gr.gz -o roads.hl", description: "Index a graph" },
    { command: "hublabel query roads.hl 1 1000", description: "Ask for a distance" },
  ]),
  Command.withSubcommands(named.length > 0 ? named : commands),
)

const builtIns = [GlobalFlag.Help, GlobalFlag.Version, GlobalFlag.Completions]

endWithLauncher()
Command.run(hublabel, { version: VERSION }).pipe(
  Effect.provide(Layer.mergeAll(NodeServices.layer, CliConfig.layer({ builtIns }), presenter)),
  NodeRuntime.runMain({ disableErrorReporting: true, teardown }),
)
