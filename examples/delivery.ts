// An Effect application that indexes a town, and picks the depot for each order through a service of its own.
//   node delivery.ts
import { mkdtempSync, rmSync } from "node:fs"
import { tmpdir } from "node:os"
import { join } from "node:path"
import { Console, Context, Effect, Layer, Stream } from "effect"
import { buildStream, DistanceIndex, type QueryFailure } from "hublabel"

const streets = [
  ["north depot", "mill", 1.2],
  ["mill", "market", 0.7],
  ["market", "school", 0.4],
  ["school", "harbour", 1.5],
  ["harbour", "south depot", 0.3],
  ["market", "south depot", 2.6],
] as const

class Dispatcher extends Context.Service<
  Dispatcher,
  { readonly plan: (address: string) => Effect.Effect<string, QueryFailure> }
>()("delivery/Dispatcher") {
  static readonly layer = Layer.effect(
    Dispatcher,
    Effect.gen(function* () {
      const index = yield* DistanceIndex
      const depots = yield* index.prepareTargets(["north depot", "south depot"])
      const plan = Effect.fn("Dispatcher.plan")(function* (address: string) {
        const [depot] = yield* depots.nearest(address, { k: 1 })
        const { distance, path } = yield* index.path(depot.id, address)
        return `${path.join(" → ")}: ${distance} km`
      })
      return { plan }
    }),
  )
}

/** Builds the index when the application starts. `DistanceIndex.layerRemote` would ask a service instead. */
const town = Layer.unwrap(
  Effect.gen(function* () {
    const directory = yield* Effect.acquireRelease(
      Effect.sync(() => mkdtempSync(join(tmpdir(), "delivery-"))),
      (made) => Effect.sync(() => rmSync(made, { recursive: true })),
    )
    const output = join(directory, "town.hl")
    yield* Stream.runForEach(buildStream({ graph: { edges: streets, directed: false }, output }), (event) =>
      Console.error(event._tag === "Progress" ? event.phase : `${event.report.labels} labels`),
    )
    return DistanceIndex.layerFile(output)
  }),
)

const program = Effect.gen(function* () {
  const dispatcher = yield* Dispatcher
  for (const address of ["market", "school", "moon"]) {
    const plan = yield* dispatcher
      .plan(address)
      .pipe(Effect.catchTag("UnknownVertexError", ({ id }) => Effect.succeed(`We do not deliver to the ${id}.`)))
    yield* Console.log(plan)
  }
})

await Effect.runPromise(Effect.provide(program, Layer.provide(Dispatcher.layer, town)))
