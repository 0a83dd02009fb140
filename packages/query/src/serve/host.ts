import { Nats } from "@hublabel/actors"
import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import type { Msg } from "nats"
import type { Oracle } from "../oracle/oracle.ts"
import type { Shard } from "../oracle/shard.ts"
import { type QueryError, refuse } from "../query-error.ts"
import { roomBytes } from "../wire/request.ts"
import type { ServedInfo } from "../wire/served-info.ts"
import { graphSubject, OPERATIONS, pinnedSubject, SHARD_OPERATIONS, shardSubject } from "../wire/subjects.ts"
import { EndpointStats, register } from "./discovery.ts"
import { drain } from "./drain.ts"
import { front, LIGHT_BYTES } from "./front.ts"
import { Mailbox } from "./mailbox.ts"
import type { Settings } from "./options.ts"
import { Overlap } from "./overlap.ts"
import { buildOf, holdsAll } from "./plan.ts"
import { remoteShard } from "./remote-shard.ts"
import { routeByHub } from "./route-by-hub.ts"
import { routeByVertex } from "./route-by-vertex.ts"
import { shardHandlers } from "./shard-handlers.ts"
import { TargetCache } from "./target-cache.ts"

const isLight = (operation: string, message: Msg): boolean =>
  message.data.length <= LIGHT_BYTES && (operation === "distance" || operation === "distances" || operation === "info")

/**
 * Runs a router and the shards of this process, by node, until the scope closes. It takes no client's request before
 * every other node has answered, which they have `joinMs` to do, and it returns once the server routes requests to it.
 */
export const host = Effect.fnUntraced(function* (
  settings: Settings,
  local: ReadonlyMap<number, Shard>,
  joinMs: number,
): Effect.fn.Return<ServedInfo, QueryError, Nats | Scope.Scope> {
  const { name, mode, nodes, onRequest } = settings
  const { maxPending, targetsMemory, ...limits } = settings.limits
  const nats = yield* Nats
  const [home] = local.values()
  const build = buildOf(home.data, settings)
  const info: ServedInfo = { ...home.data.info, mode, nodes, build, limits }
  const room = (): number => roomBytes(nats)
  const cacheFor = (oracle: Oracle): TargetCache => new TargetCache(oracle, build, targetsMemory, info.averageLabelSize)

  const fork = Effect.runForkWith(yield* Effect.context<never>())
  const clients = new Mailbox(nats, info, maxPending, fork)
  const routers = new Mailbox(nats, info, maxPending * nodes, fork)
  yield* Effect.addFinalizer(() =>
    Effect.andThen(drain(clients, routers, settings.drainMs), Effect.ignore(flush(nats, 1000))),
  )

  const shards = holdsAll(settings)
    ? [home]
    : Array.from({ length: nodes }, (_, node) => local.get(node) ?? remoteShard(nats, name, info, node))
  if (shards.length > local.size) {
    for (const [node, shard] of local) {
      const handlers = shardHandlers(shard, cacheFor(shard), room)
      for (const operation of SHARD_OPERATIONS) {
        // A QDOL shard lacks the labels of most vertices on a path.
        if (mode === "qdol" && operation === "path") continue
        routers.listen({
          subjects: [shardSubject(name, build, node, operation)],
          isLight: (message) => isLight(operation, message),
          handle: handlers[operation],
        })
      }
    }
    yield* confirm(nats, routers, joinMs)
    yield* awaitShards(shards, info, joinMs)
  }

  const router =
    shards.length === 1
      ? home
      : mode === "qfdl"
        ? routeByHub(shards)
        : routeByVertex(shards, new Overlap(nodes), home.data.graph)
  const handle = front({ info, router, home, cache: cacheFor(router), roomBytes: room })
  const stats = OPERATIONS.map((operation) => {
    const counted = new EndpointStats(operation, graphSubject(name, operation))
    clients.listen({
      subjects: [graphSubject(name, operation), pinnedSubject(name, build, operation)],
      isLight: (message) => isLight(operation, message),
      handle: (message) => handle(operation, message),
      onReply: (refusal, ms) => {
        counted.count(refusal, ms)
        onRequest?.({ graph: name, operation, outcome: refusal?.code ?? "ok", seconds: ms / 1000 })
      },
    })
    return counted
  })
  yield* register(nats, { graph: name, build, mode, nodes: String(nodes), node: [...local.keys()].join(",") }, stats)
  yield* confirm(nats, clients, joinMs)
  return info
})

/** A round trip to the server, after which it has taken in all that was sent before. A reconnection fails one. */
const flush = (nats: Nats["Service"], timeoutMs: number): Effect.Effect<void, QueryError> =>
  Effect.tryPromise(() => nats.connection.flush()).pipe(
    Effect.catch((error) => Effect.delay(Effect.fail(error), 100)),
    Effect.retry({ while: () => !nats.connection.isClosed() }),
    Effect.interruptible,
    Effect.timeout(timeoutMs),
    Effect.catch(() => refuse("unavailable", `The NATS server at ${nats.address} does not answer.`)),
  )

const confirm = Effect.fnUntraced(function* (nats: Nats["Service"], mailbox: Mailbox, timeoutMs: number) {
  yield* flush(nats, timeoutMs)
  const [refused] = mailbox.refusedSubjects()
  if (refused !== undefined)
    return yield* refuse("forbidden", `The NATS server does not let this user subscribe to ${refused}.`)
})

const awaitShards = Effect.fnUntraced(function* (
  shards: ReadonlyArray<Oracle>,
  { build, nodes }: ServedInfo,
  joinMs: number,
) {
  const missing = new Set(shards.keys())
  const deadline = performance.now() + joinMs
  const probe = (node: number): Effect.Effect<unknown> =>
    Effect.ignore(Effect.map(shards[node].distances(Int32Array.of(0, 0)), () => missing.delete(node)))
  while (missing.size > 0) {
    if (performance.now() >= deadline) {
      const who = `${missing.size === 1 ? "Node" : "Nodes"} ${[...missing].join(", ")} of ${nodes}`
      const rule = "All nodes need the same index, name, mode and node count, or they do not answer together."
      return yield* refuse(
        "unavailable",
        `${who} did not come up with build ${build} within ${joinMs / 1000} s. ${rule}`,
      )
    }
    yield* Effect.forEach([...missing], probe, { concurrency: "unbounded", discard: true })
  }
})
