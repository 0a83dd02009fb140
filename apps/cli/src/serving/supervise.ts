import { randomUUID } from "node:crypto"
import {
  type ActorError,
  type Address,
  type NatsOptions,
  natsEnvironment,
  spawnProcess,
  supervise,
  VITALS,
} from "@hublabel/actors"
import { type ServeOptions, type ServerError, type ServerRpcs, serverActor } from "@hublabel/query"
import * as Effect from "effect/Effect"
import * as Scope from "effect/Scope"
import { note } from "../output/print.ts"

/** How long a node may take to end after its drain. */
const EXIT_MS = 5000
/** Loading gigabytes of labels holds a node's event loop for some seconds at a time. */
const SILENCE_MS = 30_000
const SERVER_WAIT_MS = 10_000

/**
 * Runs a service's nodes as child processes, and returns once all answer. A failure until then ends all, and a later
 * one restarts that node. The result fails when a node has lost its connection for good.
 */
export const superviseNodes = Effect.fnUntraced(function* (
  options: ServeOptions & { readonly nodes: number; readonly drainMs: number },
  server: NatsOptions,
  /** What the nodes serve, for their lines. */
  service: string,
): Effect.fn.Return<Effect.Effect<never, ServerError>, ServerError | ActorError, Scope.Scope> {
  const { name: id, nodes, drainMs } = options
  const launch = randomUUID()
  const together = yield* Scope.fork(yield* Effect.scope, "parallel")

  const startNode = (node: number): Effect.Effect<Address<ServerRpcs>, ServerError | ActorError> => {
    let job: string | undefined = launch
    const start = Effect.gen(function* () {
      const child = yield* spawnProcess(serverActor, {
        who: `Node ${node}`,
        graceMs: drainMs + EXIT_MS,
        silenceMs: SILENCE_MS,
      })
      yield* child.Connect({ settings: natsEnvironment(server), waitMs: SERVER_WAIT_MS })
      yield* child.Serve({ id, options: { ...options, node, job } })
      // Without a job, a node reads its labels alone, as one must whose peers are already serving.
      job = undefined
      yield* note(`Started node ${node} of ${nodes} (pid ${child[VITALS].pid}), which serves ${service}.`)
      return child
    })
    const onCrash = ({ message }: ActorError): Effect.Effect<void> => note(`${message} Starting it again.`)
    return Scope.provide(supervise(start, { onCrash }), together)
  }

  const children = yield* Effect.forEach(Array(nodes).keys(), startNode, { concurrency: "unbounded" })
  return Effect.raceAllFirst(
    children.map((child) => Effect.forever(Effect.catchTag(child.Watch({ id }), "ActorError", () => Effect.void))),
  )
})
