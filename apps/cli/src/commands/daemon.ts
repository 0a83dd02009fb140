import { Nats } from "@hublabel/actors"
import { Daemon, jsonLogs, smallHeap } from "@hublabel/daemon"
import * as Command from "effect/cli/Command"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import { daemonFlags } from "../flags/daemon.ts"
import { asWrongUsage } from "../flags/daemon-client.ts"
import { natsFlags, natsOptionsOf } from "../flags/nats.ts"
import { usage } from "../output/failure.ts"
import { succeedOnSignal } from "../output/signal.ts"

/** At boot, the daemon may come up before its server. */
const SERVER_WAIT_MS = 10_000

export const daemonCommand = Command.make(
  "daemon",
  { flags: daemonFlags, server: natsFlags },
  Effect.fnUntraced(function* ({ flags: { store, logLevel = "info", ...options }, server }) {
    const nats = natsOptionsOf(server)
    if (store === undefined) return yield* usage("Give --store DIR, or set HUBLABEL_STORE.")
    if (nats !== undefined && options.port !== undefined)
      return yield* usage("Give --nats or --private-port, not both.")
    const { replicas, streamBytes } = natsOptionsOf({ ...server, url: "" }) ?? {}
    const daemon =
      nats === undefined
        ? Daemon.layerPrivate({ ...options, store, replicas, streamBytes })
        : Layer.provide(
            Daemon.layer({ ...options, store, childNats: nats }),
            Nats.layer({ ...nats, waitMs: SERVER_WAIT_MS }),
          )
    return yield* Daemon.use(({ disconnected }) => disconnected).pipe(
      Effect.provide(daemon),
      Effect.provide(Layer.merge(jsonLogs(logLevel), smallHeap)),
      asWrongUsage,
    )
  }, succeedOnSignal),
).pipe(
  Command.withDescription("Build the graphs that are submitted, and serve them by name, until SIGTERM."),
  Command.withExamples([
    { command: "hublabel daemon --store store --private-port 4222", description: "With a private NATS server" },
    {
      command: "hublabel daemon --store /var/lib/hublabel --nats nats://head:4222 --allow-read /srv/maps --http 8780",
      description: "One of several that share a queue",
    },
  ]),
)
