// Submits a graph to a daemon, follows its build, and asks it for a distance.
//
//   hublabel daemon --store store --private-port 4222
//   node examples/daemon-client.ts roads.gr 1 1000
import * as Console from "effect/Console"
import * as Effect from "effect/Effect"
import { DaemonClient, DistanceIndex, type Job } from "hublabel"

const [file = "roads.gr", from = "1", to = "1000"] = process.argv.slice(2)
const nats = { url: process.env.HUBLABEL_NATS || "nats://127.0.0.1:4222" }

const show = ({ state, progress }: Job): Effect.Effect<void> =>
  Console.log(progress === null ? state : `${progress.phase} ${Math.floor(100 * progress.fraction)}%`)

const publish = Effect.gen(function* () {
  const daemon = yield* DaemonClient
  // With fresh weights under the same name, `reuseOrder` skips the ordering.
  const job = yield* daemon.submit({ name: "example", graph: { file }, reuseOrder: true })
  yield* daemon.wait(job.id, show)
})

const query = Effect.gen(function* () {
  const index = yield* DistanceIndex
  yield* Console.log(`From ${from} to ${to}: ${yield* index.distance(from, to)}`)
})

await Effect.provide(publish, DaemonClient.layer(nats)).pipe(
  // This Layer needs the name to be served, so it is built second.
  Effect.andThen(Effect.provide(query, DistanceIndex.layerRemote("example", nats))),
  Effect.catch((error) => {
    process.exitCode = 1
    return Console.error(error.message)
  }),
  Effect.runPromise,
)
