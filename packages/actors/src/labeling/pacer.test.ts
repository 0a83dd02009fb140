import { EVERY_ITEM, type Labeling } from "@hublabel/core"
import * as Effect from "effect/Effect"
import { expect, test } from "vitest"
import { type BuildSettings, type LabelingOptions, settingsOf } from "./options.ts"
import { Pacer, type SuperstepNote } from "./pacer.ts"

const ROOTS = 10_000
const ranks = Int32Array.from({ length: ROOTS }, (_, rank) => rank)

function pacerOf(options: LabelingOptions, nodes: number, route: Partial<BuildSettings> = {}) {
  const labeling = {
    hierarchy: { coreSize: ROOTS, sides: 1 },
    ranking: { rankOf: ranks, roots: ranks },
  }
  const settings = Effect.runSync(settingsOf({ threads: 1, ...options }, "given", nodes))
  return new Pacer({ ...settings, ...route }, labeling as Labeling, nodes)
}

const growthAt = (pacer: Pacer, rooted: number, held = 0, commonHubs = 0) =>
  pacer.next({ rooted, ranked: ROOTS, derived: ROOTS, commonHubs }, EVERY_ITEM, held, 0)

const easy = {
  labels: 10,
  explored: 10,
  held: 0,
  spare: 1e9,
  growMillis: 1,
  cleanMillis: 1,
  commitMillis: 1,
  elapsedMillis: 0,
}

/** The trees of the first four supersteps on two nodes, of which the second reports `note`. */
function sizes(note: Partial<SuperstepNote>, options: LabelingOptions = {}) {
  const pacer = pacerOf({ algorithm: "dgll", ...options }, 2)
  let rooted = 0
  return Array.from({ length: 4 }, () => {
    const { from, to } = growthAt(pacer, rooted, 0, options.eta).roots
    pacer.learn(to - from, [easy, { ...easy, ...note }], true)
    rooted = to
    return to - from
  })
}

test("DGLL's supersteps grow by β, as far as the node that is worst off allows", () => {
  expect(sizes({})).toEqual([2, 8, 32, 128])
  expect(sizes({}, { beta: 2 })).toEqual([2, 4, 8, 16])
  expect(sizes({ growMillis: 500 })).toEqual([2, 4, 8, 16])
  expect(sizes({ labels: 16 * ROOTS - easy.labels })).toEqual([2, 2, 2, 2])
  expect(sizes({ spare: 0 })).toEqual([2, 2, 2, 2])
})

test("a superstep ends with the Common Label Table, so that the next is pruned by it", () => {
  expect(sizes({}, { eta: 5 })).toEqual([2, 3, 8, 32])
})

test("auto doubles the Common Label Table while it takes a quarter of every node's room at most", () => {
  expect(sizes({}, { algorithm: "auto" })).toEqual([2, 2, 4, 8])
  const pacer = pacerOf({}, 2)
  pacer.learn(2, [easy, { ...easy, held: 230, spare: 770 }], true)
  expect(pacer.plan).toMatchObject({ kernel: "plant", common: true })
  pacer.learn(2, [easy, { ...easy, held: 231, spare: 769 }], true)
  expect(pacer.plan.common).toBe(false)
  expect([{ eta: 16 }, { peel: false }].map((options) => pacerOf(options, 2).plan.common)).toEqual([false, false])
})

test("GLL's superstep makes α labels a row, or a sixteenth of a table that is larger", () => {
  const pacer = pacerOf({ algorithm: "gll", alpha: 2 }, 1)
  expect(growthAt(pacer, 0).maxLabels).toBe(2 * ROOTS)
  expect(growthAt(pacer, 0, 160 * ROOTS).maxLabels).toBe(10 * ROOTS)
})

test("Hybrid changes to pruned trees once Ψ of all nodes together passes its threshold", () => {
  const pacer = pacerOf({ algorithm: "hybrid", psi: 5 }, 2)
  pacer.learn(2, [easy, { ...easy, explored: 90 }], true)
  expect(pacer.plan.kernel).toBe("plant")
  pacer.learn(2, [easy, { ...easy, explored: 91 }], true)
  expect(pacer.plan).toMatchObject({ kernel: "pruned", cleans: true })
})

test("a cluster sweeps on past a high Ψ until the waste outweighs the change, unless told a threshold", () => {
  const kernelAfter = (explored: number, nodes: number, options: LabelingOptions = {}) => {
    const pacer = pacerOf(options, nodes, { sweeps: true })
    pacer.learn(128, Array(nodes).fill({ ...easy, explored }), true)
    return pacer.plan.kernel
  }
  expect([kernelAfter(1e5, 4), kernelAfter(1e7, 4)]).toEqual(["sweep", "pruned"])
  expect([kernelAfter(1e5, 1), kernelAfter(1e5, 4, { psi: 100 })]).toEqual(["pruned", "pruned"])
})

test("labels go out with the note only as far as the tightest node has room for them from all", () => {
  const allowed = (spare: number) => {
    const pacer = pacerOf({}, 2)
    pacer.learn(2, [easy, { ...easy, spare }], true)
    return pacer.unannouncedWords
  }
  expect(allowed(0)).toBe(pacerOf({}, 2).unannouncedWords)
  expect(allowed(1e7)).toBeGreaterThan(1e5)
  expect(2 * allowed(1e7)).toBeLessThan(1e7 / 4)
})
