// Reads one graph, and prints the time that took and the memory that it added at its peak.
import { fileSource, readGraph } from "@hublabel/actors"
import * as Effect from "effect/Effect"

const before = process.memoryUsage.rss()
const start = performance.now()
await Effect.runPromise(readGraph(fileSource(process.argv[2])))
const seconds = (performance.now() - start) / 1000
console.log(JSON.stringify({ seconds, bytes: 1024 * process.resourceUsage().maxRSS - before }))
