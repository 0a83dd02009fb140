import { expect, test } from "vitest"
import { Assembly, toFrames } from "../cluster/exchange/frames.ts"
import { decode, encode } from "./codec.ts"

/** Through frames that arrive backwards and twice. */
function roundTrip<A>(value: A, maxFrameBytes = 10_001): A {
  const frames = toFrames({ from: 0, to: 1, step: 0, kind: "allGather" }, encode(value), maxFrameBytes).reverse()
  expect(Math.max(...frames.map((frame) => frame.bytes.length))).toBeLessThanOrEqual(maxFrameBytes)
  const assembly = new Assembly(frames[0])
  for (const frame of frames.slice(1)) {
    expect(assembly.complete).toBe(false)
    assembly.add(frame)
    assembly.add(frame)
  }
  expect(assembly.complete).toBe(true)
  return decode(assembly.bytes) as A
}

test("plain data comes back as it went", () => {
  const values = [null, undefined, 0, Infinity, 2 ** 53, "é", [], { a: [1, { b: undefined }] }, new Map([[1, "x"]])]
  for (const value of values) expect(roundTrip(value, 7)).toEqual(value)
})

test.each([0, 3, 70_001])("typed arrays of %i elements keep their type, also views of shared memory", (length) => {
  const shared = new Int32Array(new SharedArrayBuffer(4 * length + 12), 4, length).map((_, at) => -at)
  const view = new Int32Array(new SharedArrayBuffer(4 * length + 12), 4, length)
  view.set(shared)
  const value = {
    bytes: Uint8Array.from({ length }, (_, at) => at),
    nested: [{ distances: Float64Array.from({ length }, (_, at) => at / 3) }, view],
  }
  const back = roundTrip(value)
  expect(back).toStrictEqual({ ...value, nested: [value.nested[0], shared] })
  expect(value.nested[1]).toBe(view)
})

test("a large array is sent from where it lies, even when it is the whole value", () => {
  const array = new Float64Array(10_000).fill(0.5)
  expect(encode(array).segments[1].bytes.buffer).toBe(array.buffer)
  expect(roundTrip(array)).toStrictEqual(array)
})

test.each([0, 1, 10_000])(
  "an array of %i elements is read at any address, alone or in a value, but never past its end",
  (length) => {
    const array = Float64Array.from({ length: length + 1 }, (_, at) => at / 3).subarray(1)
    for (const value of [array, { array }]) {
      const { totalBytes, segments } = encode(value)
      for (const start of [0, 3, 4]) {
        const bytes = new Uint8Array(start + totalBytes).subarray(start)
        for (const segment of segments) bytes.set(segment.bytes, segment.offset)
        expect(decode(bytes)).toStrictEqual(value)
        expect(() => decode(bytes.subarray(0, -1))).toThrow()
      }
    }
  },
)

test("a bare SharedArrayBuffer is refused, as it would arrive empty", () => {
  expect(() => encode({ memory: new SharedArrayBuffer(8) })).toThrow("typed array")
})
