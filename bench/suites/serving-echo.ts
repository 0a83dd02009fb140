// The least that a NATS service can do, in a process of its own: the yardstick for a single request.
import { connect } from "nats"

const connection = await connect({ servers: process.argv[2] })
connection.subscribe("echo", { callback: (_error, message) => message.respond(message.data) })
await connection.flush()
console.error(`Ready: echo (pid ${process.pid})`)
