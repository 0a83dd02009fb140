import assert from "node:assert/strict"
import { type IndexData, makeLookup } from "@hublabel/core"
import {
  allDistances,
  definedLabels,
  randomGraph,
  shuffled,
  storedLabels,
  type TestGraph,
} from "@hublabel/core/testing"
import * as Cause from "effect/Cause"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import { overheadBytes } from "../src/labeling/memory-budget.ts"
import { ALGORITHMS } from "../src/labeling/options.ts"
import type { BuildOptions } from "../src/pipeline/build.ts"
import { Disk } from "../src/storage/disk.ts"
import { emptyVolume, memoryDisk, type Volume } from "../src/storage/memory-disk.ts"
import { loadIndex } from "../src/storage/stored-index.ts"
import { forgeDistance } from "./forged-checkpoint.ts"
import { type Fault, type Outcome, type Run, simulateRun } from "./simulated-run.ts"
import { World } from "./simulated-world.ts"

export interface Simulation {
  readonly trace: ReadonlyArray<string>
  /** The faults that struck, the errors that they caused, and the recoveries. */
  readonly events: ReadonlyArray<string>
  /** The promise that was broken, if any. */
  readonly violation: unknown
}

/** So small that a resumed build checks every vertex, and that no superstep explores enough to look at a real clock. */
const MAX_VERTICES = 30
const PLENTY_BYTES = 2 ** 30
/** Two of these are within the default `deadMs`. */
const BRIEF_MILLIS = 10_000

type Command = Omit<Run, "faults"> & { readonly options: { readonly graph: TestGraph } }

/**
 * One seed's story: builds on one output that suffer faults, often with other flags than the one before, and then one
 * that suffers none. Each ends with the definition's labeling or an error that its faults explain, and the last succeeds.
 */
export function simulateBuilds(seed: number): Simulation {
  const world = new World(seed)
  const volume = emptyVolume()
  const events: string[] = []
  const graphs = [randomGraph(seed, MAX_VERTICES), randomGraph(seed + 1, MAX_VERTICES)]
  let command = drawCommand(world, graphs, world.pick([1, 1, 2, 2, 3, 5]))
  let forged = false

  function run(faults: Fault[], maxMemory: number): boolean {
    const { nodes, options } = command
    world.log(`RUN ${JSON.stringify({ ...options, graph: graphs.indexOf(options.graph), nodes, maxMemory })}`)
    const { exits, struck } = simulateRun(world, volume, { nodes, options: { ...options, maxMemory }, faults })
    assert(exits !== undefined, "The run hangs.")
    const reports = exits.filter(Exit.isSuccess).map((exit) => exit.value)
    const excuses = excusesOf(struck, maxMemory < PLENTY_BYTES)
    for (const error of errorsOf(exits)) {
      assert(excuses.includes(error), `Nothing explains the error ${error}.`)
      events.push(error)
    }
    if (maxMemory === PLENTY_BYTES && struck.every(isSurvivable)) assert(reports.length > 0, "No node got through.")
    const startedOver = reports.some(({ notes }) => notes.some((note) => note.includes("Dijkstra")))
    assert(forged || !startedOver, "Checkpoints that nobody forged gave wrong labels.")
    events.push(...struck.map(({ kind }) => kind), ...(startedOver ? ["started over"] : []))
    if (reports.some(({ resumedLabels }) => resumedLabels > 0)) events.push("resumed")

    // Whatever happened, the output is a whole index of one of the graphs, or is not there yet.
    const exists = volume.files.has(nodes === 1 ? options.output : `${options.output}/manifest.json`)
    assert(exists || reports.length === 0, "The build succeeded and left no index.")
    const index = exists ? onVolume(volume, loadIndex(options.output)) : undefined
    for (const { digest } of reports) assert(index?.info.digest === digest || !index?.info.canonical)
    if (reports.length > 0) checkIndex(index as IndexData, options)
    else if (index !== undefined)
      assert(
        graphs.some((graph) => isLabelingOf(index, graph)),
        "The old index is wrong.",
      )
    return reports.length === nodes && exits.length === nodes
  }

  try {
    for (let runs = 1 + world.below(3); runs > 0; runs--) {
      const { graph, threads = 1, algorithm } = command.options
      const tight =
        overheadBytes(graph.vertices.length, algorithm === "pll" ? 1 : threads) + 2 ** (6 + 8 * world.random())
      const faults =
        command.nodes === 1 && world.random() < 0.25
          ? twoWritersKilled(world)
          : Array.from({ length: world.pick([1, 1, 2, 3]) }, () => drawFault(world, command.nodes))
      if (run(faults, world.random() < 0.15 ? tight : PLENTY_BYTES)) continue
      if (world.random() < 0.25) forged = forgeCheckpoint(world, volume) || forged
      if (world.random() < 0.5) command = changeFlags(world, graphs, command)
    }
    assert(run([], PLENTY_BYTES), "A run with no fault failed.")
    return { trace: world.trace, events, violation: undefined }
  } catch (violation) {
    return { trace: world.trace, events, violation }
  }
}

function drawCommand(world: World, graphs: TestGraph[], nodes: number, graph = graphs[0]): Command {
  const options = {
    graph,
    output: nodes === 1 ? "/index.hl" : "/shards",
    order: world.pick([{ ids: shuffled(graph.vertices, world.below(2)) }, "degree", "sampled", "betweenness"]),
    algorithm: world.pick([...ALGORITHMS, "auto", "auto"]),
    threads: world.pick([1, 1, 2]),
    peel: world.pick([true, true, false]),
    eta: world.pick([0, 3, 16, undefined]),
    alpha: world.pick([0.2, 1, undefined]),
    beta: world.pick([1, 2, 4]),
    psi: world.pick([0, 1.5, undefined]),
    checkpointSeconds: world.pick([0, 0, 0, 0, 0, 0.05, undefined, Infinity]),
  }
  return { nodes, options }
}

/** Mostly flags under which the checkpoints still hold, and now and then one under which they must not be taken. */
function changeFlags(world: World, graphs: TestGraph[], { nodes, options }: Command): Command {
  if (world.random() < 0.1) return drawCommand(world, graphs, nodes, world.pick(graphs))
  const fresh = drawCommand(world, graphs, nodes, options.graph).options
  const kept = (["order", "peel", "eta"] as const).filter(() => world.random() < 0.8)
  return {
    nodes: nodes > 1 && world.random() < 0.1 ? 2 + world.below(3) : nodes,
    options: { ...fresh, ...Object.fromEntries(kept.map((name) => [name, options[name]])) },
  }
}

function drawFault(world: World, nodes: number): Fault {
  const node = world.below(nodes)
  const onWrite = { node, on: "write", at: world.below(world.pick([20, 60])) } as const
  const anywhere = world.pick([onWrite, { node, on: "turn", at: world.below(world.pick([100, 400])) }])
  const backInMillis = world.pick([0, 50, BRIEF_MILLIS, Infinity, Infinity])
  const crash: Fault = { ...anywhere, kind: "crash", powerCut: world.random() < 0.4, backInMillis }
  const secondWriter: Fault = { ...anywhere, kind: "second writer", unseen: nodes === 1 && world.random() < 0.7 }
  return world.pick<Fault>([
    crash,
    crash,
    crash,
    { ...onWrite, kind: "failed write" },
    world.random() < 0.5 ? { node, on: "read", at: world.below(6), kind: "failed read" } : secondWriter,
    nodes === 1
      ? secondWriter
      : { ...anywhere, kind: "partition", millis: world.pick([100, BRIEF_MILLIS / 2, 100_000]) },
  ])
}

/** Leaves the checkpoints of two runs in one directory. */
function twoWritersKilled(world: World): Fault[] {
  const at = 20 + world.below(30)
  const kill = { node: 0, on: "write", kind: "crash", powerCut: false, backInMillis: Infinity } as const
  return [
    { node: 0, on: "turn", at: 0, kind: "second writer", unseen: true },
    { ...kill, at },
    { ...kill, at: at + 1 },
  ]
}

function forgeCheckpoint(world: World, volume: Volume): boolean {
  const path: string | undefined = world.pick([...volume.files.keys()].filter((name) => name.endsWith(".checkpoint")))
  const forge = Effect.map(forgeDistance(path ?? "", 1), () => world.log(`a distance in ${path} is forged`))
  return Exit.isSuccess(onVolume(volume, Effect.exit(forge)))
}

const onVolume = <A, E>(volume: Volume, effect: Effect.Effect<A, E>): A =>
  Effect.runSync(Effect.provideService(effect, Disk, memoryDisk(volume)))

/** The manual promises that a build outlasts these. */
const isSurvivable = (fault: Fault): boolean =>
  (fault.kind === "crash" && fault.backInMillis <= BRIEF_MILLIS) ||
  (fault.kind === "partition" && fault.millis <= BRIEF_MILLIS)

/** The errors that a process may end with. A node that fails before it has joined is one that the others miss. */
function excusesOf(struck: ReadonlyArray<Fault>, shortOfMemory: boolean): string[] {
  const peerFailed = ["ExchangeError NodeFailed", "ExchangeError NodeMissing"]
  const peerGone = ["ExchangeError NodeDead", "ExchangeError NodeMissing"]
  const excuses = struck.flatMap((fault) => {
    if (fault.kind === "crash") return peerGone
    if (fault.kind === "partition") {
      if (!isSurvivable(fault)) return [...peerGone, "ExchangeError Transport"]
      // A brief one does no harm by itself, but may swallow the last word of a node that fails.
      return struck.length > 1 || shortOfMemory ? peerGone : []
    }
    if (fault.kind !== "second writer") {
      return [fault.kind === "failed read" ? "IndexError unreadable" : "IndexError unwritable", ...peerFailed]
    }
    return ["IndexError locked", ...(fault.unseen ? ["IndexError unreadable"] : ["ExchangeError NodeMissing"])]
  })
  return shortOfMemory ? [...excuses, "BuildError memory", ...peerFailed] : excuses
}

const errorsOf = (exits: NonNullable<Outcome["exits"]>): string[] =>
  exits.filter(Exit.isFailure).map(({ cause }) => {
    const { _tag, reason } = Cause.squash(cause) as { _tag?: string; reason?: string }
    return Cause.hasDies(cause) || reason === undefined ? Cause.pretty(cause) : `${_tag} ${reason}`
  })

function checkIndex(index: IndexData, { graph, order, algorithm }: BuildOptions & { graph: TestGraph }): void {
  assert.equal(index.info.canonical, algorithm !== "parapll")
  if (typeof order === "object" && "ids" in order)
    assert.deepEqual(
      Array.from(index.order, (at) => at + 1),
      order.ids,
    )
  assert(isLabelingOf(index, graph), "The index is not the definition's labeling.")
}

function isLabelingOf(index: IndexData, graph: TestGraph): boolean {
  if (index.info.vertices !== graph.vertices.length) return false
  if (index.info.canonical)
    return JSON.stringify(storedLabels(index)) === JSON.stringify(definedLabels(graph, index.order))
  const lookup = makeLookup(index.labels)
  return allDistances(graph).every((row, from) => row.every((distance, to) => lookup.distance(from, to) === distance))
}
