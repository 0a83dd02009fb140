import * as Effect from "effect/Effect"
import type { Mailbox } from "./mailbox.ts"

const POLL_MS = 5
/** Other nodes' routers may be draining too, and still need this shard. It stays until they have been quiet this long. */
const QUIET_MS = 200
/** Routers that are not draining never fall quiet. */
const LINGER_MS = 1000

async function until(holds: () => boolean, deadline: number): Promise<void> {
  while (!holds() && performance.now() < deadline) await new Promise((resolve) => setTimeout(resolve, POLL_MS))
}

async function empty(mailbox: Mailbox, deadline: number): Promise<void> {
  let stopped = false
  void mailbox.stopListening().then(() => {
    stopped = true
  })
  await until(() => stopped && mailbox.pending === 0, deadline)
  mailbox.close()
}

/** Takes no more requests, and answers those that have come: the clients' first, since they may need the shards. */
export function drain(clients: Mailbox, routers: Mailbox, drainMs: number): Effect.Effect<void> {
  return Effect.promise(async () => {
    const deadline = performance.now() + drainMs
    await empty(clients, deadline)
    if (routers.lastActiveAt > 0) {
      const since = performance.now()
      const quiet = (): boolean => performance.now() - Math.max(since, routers.lastActiveAt) >= QUIET_MS
      await until(quiet, Math.min(deadline, since + LINGER_MS))
    }
    await empty(routers, deadline)
  })
}
