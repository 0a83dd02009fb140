import { describe, expect, test } from "vitest"
import { forSeeds } from "../../../testing/labeling.ts"
import { seededRandom } from "../../support/random.ts"
import { GRANTED, TableFull, USED } from "./arena.ts"
import { batchesSince, type GlobalTable, makeGlobalTable, makeRoom, restoreBatches } from "./global-table.ts"
import { appendLocal, localStart, localWords, makeLocalTable } from "./local-table.ts"
import { nextHeader, RowBatchWriter } from "./row-batch.ts"
import { RowRoom } from "./row-room.ts"

const ROWS = 12
const emptyRows = () => Array.from({ length: ROWS }, (): number[] => [])
const rowsOf = ({ entries, bounds }: GlobalTable) =>
  emptyRows().map((_, row) => Array.from(entries.subarray(bounds[2 * row], bounds[2 * row + 1])))

// Each table is held against plain arrays.
describe.each([false, true])("with distances past 31 bits: %s", (wide) => {
  const far = wide ? 2 ** 40 : 0
  function globalTable(room = 100_000) {
    const table = makeGlobalTable(ROWS, wide, room)
    table.counters[GRANTED] = room
    return table
  }

  test("the global table's rows slide apart with no loss and no slack, and come back from their batches", () =>
    forSeeds(30, (seed) => {
      const random = seededRandom(seed)
      const [table, restored] = [globalTable(1000), globalTable(1000)]
      const model = emptyRows()
      for (let rank = 0; rank < 20; rank += 4) {
        const incoming = Int32Array.from(model, () => (random() < 0.5 ? 0 : Math.floor(5 * random())))
        makeRoom(table, incoming)
        for (const [row, count] of incoming.entries()) {
          const added = Array.from({ length: count }, (_, at) => [rank + at, far + row]).flat()
          table.entries.set(added, table.bounds[2 * row + 1])
          table.bounds[2 * row + 1] += added.length
          model[row].push(...added)
        }
        restoreBatches(
          restored,
          ROWS,
          Array.from(batchesSince(table, 0, ROWS, rank), (batch) => batch.slice()),
        )
        expect(rowsOf(table)).toEqual(model)
        expect(rowsOf(restored)).toEqual(model)
        expect(2 * table.counters[USED]).toBe(model.flat().length)
      }
    }))

  test("a thread's rows never overlap, waste little, and take no new memory after a rewind", () => {
    const table = globalTable()
    const room = new RowRoom(table)
    const counts = [2, 0, 9000, 1, 9000, 20_000, ...Array.from({ length: 2000 }, (_, at) => at % 7)]
    const starts = counts.map((count) => room.open(count))
    for (const [at, start] of starts.entries()) table.entries.fill(far + at, start, start + 2 * counts[at])
    const isWhole = (start: number, at: number) =>
      table.entries.subarray(start, start + 2 * counts[at]).every((word) => word === far + at)
    expect(starts.every(isWhole)).toBe(true)
    const used = table.counters[USED]
    expect(used).toBeLessThan(1.3 * counts.reduce((sum, count) => sum + count))
    room.rewind()
    for (const count of counts) room.open(count)
    expect(table.counters[USED]).toBe(used)
  })

  test("a local row keeps its entries as it moves, and a reader's old view stays whole", () => {
    const table = makeLocalTable(ROWS, wide, 10_000)
    table.counters[GRANTED] = 10_000
    const view = (row: number) =>
      table.entries.subarray(localStart(table, row), localStart(table, row) + localWords(table, row))
    const random = seededRandom(1)
    const model = emptyRows()
    const seen = Array.from({ length: 500 }, (_, hub) => {
      const row = Math.floor(ROWS * random() ** 2)
      appendLocal(table, row, hub, far + row)
      model[row].push(hub, far + row)
      return [view(row), String(model[row])] as const
    })
    expect(seen.map(([words]) => words.join())).toEqual(seen.map(([, expected]) => expected))
  })

  test("a row batch grows, and joins the pairs of a row under one header", () => {
    const writer = new RowBatchWriter(wide)
    const long = Float64Array.from({ length: 3000 }, (_, word) => far + word)
    writer.add(7, 1, far)
    writer.addAll(7, long, 2, 6)
    writer.addAll(8, long, 4, 4)
    writer.addAll(2, long, 0, 3000)
    const batch = writer.take()
    writer.add(2, 5, 6)
    expect(Array.from(batch)).toEqual([7, 3, 1, far, ...long.subarray(2, 6), 2, 1500, ...long])
    expect(nextHeader(batch, nextHeader(batch, 0))).toBe(batch.length)
    expect(Array.from(writer.take())).toEqual([2, 1, 5, 6])
  })
})

test("a table refuses what it was not granted, and leaves the row whole and unlocked", () => {
  const local = makeLocalTable(1, false, 100)
  local.counters[GRANTED] = 4
  for (let hub = 0; hub < 4; hub++) appendLocal(local, 0, hub, 9)
  expect(() => appendLocal(local, 0, 4, 9)).toThrow(TableFull)
  expect(local.rows[0]).toBe(8)
  expect(() => makeRoom(makeGlobalTable(1, false, 100), Int32Array.of(1))).toThrow(TableFull)
})
