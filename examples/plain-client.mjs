// Asks `hublabel serve` with nothing but a NATS client.
//   node plain-client.mjs nats://127.0.0.1:4222 roads 1 1000
import { connect, headers } from "nats"

const [url, name, from, to] = process.argv.slice(2)
const nats = await connect({ servers: url })

async function request(operation, payload, contentType = "application/json") {
  const options = { timeout: 5000, headers: headers() }
  options.headers.set("Content-Type", contentType)
  const reply = await nats.request(`hublabel.graph.${name}.${operation}`, payload, options)
  if (reply.headers.has("Nats-Service-Error-Code")) throw new Error(reply.json().error.message)
  return reply
}

const ask = async (operation, body) => (await request(operation, JSON.stringify(body))).json()

try {
  console.log(`distance: ${(await ask("distance", { from, to })).distance}`)
  const { path } = await ask("path", { from, to })
  console.log(`path: ${path.join(" ")}`)
  const { nearest } = await ask("nearest", { from, among: path.slice(1), k: 2 })
  console.log(`nearest: ${JSON.stringify(nearest)}`)

  // Bulk batches are fastest packed: whole-number ids in, and whole multiples of the resolution out.
  const pairs = Uint32Array.of(from, to, to, from)
  const reply = await request("distances", new Uint8Array(pairs.buffer), "application/x-hublabel-uint32")
  const { buffer } = Uint8Array.from(reply.data)
  const stored = reply.headers.get("Content-Type").endsWith("uint32")
    ? Array.from(new Uint32Array(buffer), (value) => (value === 0xffffffff ? Infinity : value))
    : Array.from(new Float64Array(buffer))
  const scale = 10 ** Number(reply.headers.get("Hublabel-Decimals"))
  console.log(`packed: ${stored.map((value) => value / scale).join(" ")}`)
} finally {
  await nats.close()
}
