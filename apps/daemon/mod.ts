/**
 * The long-running process that builds the graphs it is handed and serves them by name, and its client.
 *
 * ```ts
 * yield* Layer.launch(Daemon.layerPrivate({ store: "/var/lib/hublabel" }))
 * ```
 */
export { connectDaemons, DaemonClient } from "./src/client/daemon-client.ts"
export type { JobInput, SubmitOptions, SubmitUpdateOptions } from "./src/client/submit.ts"
export { Daemon } from "./src/daemon.ts"
export { DaemonError, type DaemonErrorReason } from "./src/daemon-error.ts"
export { smallHeap } from "./src/ops/heap.ts"
export { jsonLogs, LOG_LEVELS } from "./src/ops/logging.ts"
export type { GraphVersion, PublishedGraph } from "./src/protocol/graph.ts"
export type { Job, Submission } from "./src/protocol/job.ts"
export { DAEMON_DEFAULTS, type DaemonOptions } from "./src/settings.ts"
