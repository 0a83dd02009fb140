import { MessageChannel, receiveMessageOnPort } from "node:worker_threads"
import * as Schema from "effect/Schema"
import { expect, test } from "vitest"
import { opaque } from "./opaque.ts"

/** As an RPC on a worker thread sends it. */
function sent<A>(value: A): A {
  const codec = Schema.toCodecJson(opaque<A>())
  const { port1, port2 } = new MessageChannel()
  port1.postMessage(Schema.encodeSync(codec)(value))
  const message = receiveMessageOnPort(port2)?.message
  port1.close()
  return Schema.decodeSync(codec)(message)
}

// Pages that are never touched cost no memory.
const buffer = new SharedArrayBuffer(2 ** 32 + 4096)

test.each([
  ["larger than 4 GiB", new Int32Array(buffer)],
  ["of exactly 4 GiB", new Float64Array(buffer, 0, 2 ** 29)],
  ["that starts past 4 GiB", new Uint32Array(buffer, 2 ** 32 + 8, 4)],
  ["of ordinary size", new Int32Array(buffer, 8, 4)],
])("a shared array %s arrives whole and shared", (_, array) => {
  const { name, tables } = sent({ name: "labels", tables: [null, { entries: array }] as const })
  expect(name).toBe("labels")
  for (const [mark, arrived] of [tables[1].entries, sent(array)].entries()) {
    expect([arrived.constructor, arrived.byteOffset, arrived.length]).toEqual([
      array.constructor,
      array.byteOffset,
      array.length,
    ])
    arrived[array.length - 1] = mark + 7
    expect(array[array.length - 1]).toBe(mark + 7)
  }
})
