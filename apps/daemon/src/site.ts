import type { Nats, NatsOptions } from "@hublabel/actors"
import type { Catalog } from "./graphs/catalog.ts"
import type { Ledger } from "./jobs/ledger.ts"
import type { Metrics } from "./ops/metrics.ts"
import type { Settings } from "./settings.ts"
import type { JetStream } from "./shared/jetstream.ts"
import type { WorkQueue } from "./shared/queue.ts"
import type { Uploads } from "./shared/uploads.ts"
import type { Store } from "./store/store.ts"

/** What the parts of one daemon work with: its own store, and the state that all daemons share in JetStream. */
export interface Site {
  readonly settings: Settings
  readonly store: Store
  readonly metrics: Metrics
  /** How child processes reach NATS. */
  readonly server: NatsOptions
  readonly nats: Nats["Service"]
  readonly jetStream: JetStream
  readonly uploads: Uploads
  readonly queue: WorkQueue
  readonly ledger: Ledger
  readonly catalog: Catalog
}
