import { expect, test } from "vitest"
import { forSeeds } from "../../testing/labeling.ts"
import { entriesOf } from "../../testing/rows.ts"
import { bytesInChunk, ChunkWriter } from "../labels/compact-rows.ts"
import { seededRandom } from "../support/random.ts"
import { Digester } from "./digest.ts"
import { SimdEncoder } from "./simd-encoder.ts"

test("the SIMD encoder gives the bytes and the tally of its twins, at every width and around every boundary", () => {
  const digesterOf = () => new Digester({ kind: "range", first: 2 ** 40, count: 2 ** 30 }, 2, (rank) => rank ^ 5)
  const [twin, encoder] = [digesterOf(), SimdEncoder.of(digesterOf()) as SimdEncoder]
  forSeeds(32, (bits) => {
    const random = seededRandom(bits)
    const upTo = (most: number) => [most, Math.floor(random() * most), 0][Math.floor(3 * random())]
    const [expected, actual] = [new ChunkWriter(), new ChunkWriter()]
    for (const [row, length] of [9, 1, 3, 4, 5, 7, 8, 127, 128, encoder.rowLabels, 2].entries()) {
      let hub = -1
      const label = Array.from({ length }, () => {
        hub += 1 + upTo(Math.min(2 ** bits - 1, Math.floor(2 ** 30 / length) - 1))
        return [hub, upTo(2 ** bits - 1)] as const
      })
      expected.add(entriesOf(label))
      twin.add(row, entriesOf(label))
      encoder.add(row, Int32Array.from([0, 0, ...label.flat()]), 2, 2 + 2 * length, actual)
    }
    const [want, got] = [expected.take(), actual.take()].map((chunk) => ({
      ends: chunk.ends.join(),
      bytes: Buffer.from(chunk.bytes.subarray(0, bytesInChunk(chunk))).toString("hex"),
    }))
    expect(got).toEqual(want)
    expect(encoder.take()).toEqual(twin.take())
  })
})
