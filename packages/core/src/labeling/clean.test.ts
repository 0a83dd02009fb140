import { expect, test } from "vitest"
import { allDistances } from "../../testing/definition.ts"
import { shuffled } from "../../testing/graphs.ts"
import { claims, Example, forSeeds, type Label } from "../../testing/labeling.ts"
import { isWide } from "../support/shared-array.ts"
import { TreeKernels } from "../tree-kernels.ts"
import { EVERY_HUB } from "./hub-distances.ts"
import { makeRoom } from "./table/global-table.ts"
import { appendLocal } from "./table/local-table.ts"

/** The worst that trees can do: each hub labels every lower vertex that it reaches, in any sequence. */
function labelWithoutPruning({ graph, order, labeling, coreRows }: Example, seed: number, node = 0, nodes = 1) {
  const d = allDistances(graph)
  const { sides } = labeling.hierarchy
  for (let row = 0; row < coreRows; row++) {
    const vertex = Math.floor(row / sides)
    const label: Label = Array.from(order.subarray(0, order.indexOf(vertex) + 1), (hub, rank) => [
      rank,
      row % sides === 0 ? d[vertex][hub] : d[hub][vertex],
    ])
    for (const [hub, distance] of shuffled(label, seed + row)) {
      if (distance < Infinity && hub % nodes === node) appendLocal(labeling.local, row, hub, distance)
    }
  }
}

function commit(example: Example, bench: TreeKernels) {
  makeRoom(example.labeling.global, example.labeling.local.kept)
  bench.commit(claims(0, example.coreRows))
  return example.globalRows()
}

test("cleaning leaves the canonical labels, and committing sorts them and empties the local table", () =>
  forSeeds(60, (seed) => {
    const example = new Example(seed)
    labelWithoutPruning(example, seed)
    const bench = new TreeKernels(example.labeling)
    bench.clean(claims(0, example.coreRows), true, 0)
    expect(Array.from(example.labeling.local.kept)).toEqual(example.defined.map((label) => label.length))
    expect(commit(example, bench)).toEqual(example.defined)
    expect(example.localRows().flat()).toEqual([])
  }))

test("nodes that judge each other's labels keep the canonical ones of their own hubs and of the common ones", () =>
  forSeeds(40, (seed) => {
    const commonHubs = seed % 5
    const nodes = [0, 1, 2].map(() => new Example(seed))
    const benches = nodes.map(({ labeling }) => new TreeKernels(labeling))
    const outboxes = nodes.map((example, node) => {
      labelWithoutPruning(example, seed, node, 3)
      return benches[node].clean(claims(0, example.coreRows), true, EVERY_HUB)
    })
    const batch = (isWide(outboxes[0]) ? Float64Array : Int32Array).from(outboxes.flatMap((outbox) => [...outbox]))
    const verdicts = new Int32Array(Math.ceil(batch.length / 64))
    const dockets = outboxes.map(({ length }, node) => {
      const ownStart = outboxes.slice(0, node).reduce((words, outbox) => words + outbox.length, 0)
      return { batch, verdicts, ownStart, ownEnd: ownStart + length }
    })
    for (const [node, newLabels] of dockets.entries()) benches[node].judge(newLabels, claims(0, batch.length))
    for (const [node, newLabels] of dockets.entries()) {
      benches[node].strike(newLabels, claims(newLabels.ownStart, newLabels.ownEnd))
      benches[node].adopt(newLabels, claims(0, batch.length), commonHubs)
      const expected = nodes[node].definedCore((hub) => hub % 3 === node || hub < commonHubs)
      expect(commit(nodes[node], benches[node])).toEqual(expected)
    }
  }))
