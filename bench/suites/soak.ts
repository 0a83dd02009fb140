// Replaces one graph again and again under query load, and looks for whatever grows.
import { readdirSync, readFileSync } from "node:fs"
import { join, resolve } from "node:path"
import { city, type DaemonProcess, openSession, type Session, startDaemon, startLoad } from "@hublabel/daemon/testing"
import { mebibytes, paragraphs, table, whole } from "../support/markdown.ts"

const CLI = resolve(import.meta.dirname, "../../dist/cli.js")
const NAME = "soak"
const SIDE = 20
const CLIENTS = 2
const PAUSE_MS = 5
const BASELINE_CYCLE = 10
/** The pause in which idle latency is taken, and at whose end the processes are measured. */
const REST_MS = 5000

interface Usage {
  readonly bytes: number
  readonly threads: number
  readonly descriptors: number
}

/** With every process below the daemon in one of the parts. */
type Snapshot = Record<"daemon" | "serving" | "server", Usage>

function childrenOf(pid: number): number[] {
  return readdirSync("/proc")
    .filter((name) => /^\d+$/.test(name))
    .map(Number)
    .filter((other) => field(other, "PPid") === pid)
}

function field(pid: number, name: string): number {
  try {
    return Number(new RegExp(`^${name}:\\s*(\\d+)`, "m").exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1] ?? 0)
  } catch {
    return 0
  }
}

const family = (pid: number): number[] => [pid, ...childrenOf(pid).flatMap(family)]

const total = (parts: ReadonlyArray<Usage>): Usage => ({
  bytes: parts.reduce((sum, { bytes }) => sum + bytes, 0),
  threads: parts.reduce((sum, { threads }) => sum + threads, 0),
  descriptors: parts.reduce((sum, { descriptors }) => sum + descriptors, 0),
})

const usageOf = (pid: number): Usage => ({
  bytes: 1024 * field(pid, "VmRSS"),
  threads: field(pid, "Threads"),
  descriptors: readdirSync(`/proc/${pid}/fd`).length,
})

function snapshot({ pid, log }: DaemonProcess): Snapshot {
  const serverPid = Number(log.findLast(({ message }) => message.startsWith("Started a private"))?.pid)
  const server = family(field(serverPid, "PPid"))
  const serving = family(pid).filter((other) => other !== pid && !server.includes(other))
  return { daemon: usageOf(pid), serving: total(serving.map(usageOf)), server: total(server.map(usageOf)) }
}

function usageRow(label: string, before: Usage, after: Usage): string[] {
  const cell = (key: keyof Usage, show: (value: number) => string): string => {
    const percent = Math.round(100 * (after[key] / before[key] - 1))
    return `${show(before[key])} → ${show(after[key])} (${percent < 0 ? "−" : "+"}${Math.abs(percent)} %)`
  }
  return [label, cell("bytes", mebibytes), cell("threads", whole), cell("descriptors", whole)]
}

function latencyRow(label: string, millis: ReadonlyArray<number>): string[] {
  const sorted = Float64Array.from(millis).sort()
  const at = (share: number): string => `${sorted[Math.floor(share * (sorted.length - 1))].toFixed(2)} ms`
  return [label, whole(sorted.length), at(0.5), at(0.99)]
}

async function soak(daemon: DaemonProcess, session: Session, cycles: number): Promise<string> {
  // No two cycles have the same weights, so each one builds.
  const replace = (cycle: number): Promise<unknown> =>
    session.publish({ name: NAME, graph: { bytes: city(SIDE, cycle) }, threads: 1 })
  await replace(1)
  const latencies = { idle: [] as number[], building: [] as number[] }
  let current = latencies.building
  const onReply = (start: number, end: number): void => void current.push(end - start)
  const load = startLoad(session, { name: NAME, side: SIDE, clients: CLIENTS, pauseMs: PAUSE_MS, onReply })
  const rest = async (): Promise<Snapshot> => {
    current = latencies.idle
    await new Promise((done) => setTimeout(done, REST_MS))
    return snapshot(daemon)
  }

  const start = performance.now()
  const snapshots: Snapshot[] = []
  const baseline = Math.min(BASELINE_CYCLE, cycles)
  try {
    for (let cycle = 1; cycle <= cycles; cycle++) {
      current = latencies.building
      await replace(cycle + 1)
      if (cycle === baseline || cycle === cycles) snapshots.push(await rest())
    }
  } finally {
    await load.stop()
  }
  const seconds = Math.round((performance.now() - start) / 1000)
  const [before, after = before] = snapshots
  const requests = await load.stop()
  return paragraphs(
    `${cycles} build-and-replace cycles of a grid of ${whole(SIDE * SIDE)} vertices took ${seconds} s. ` +
      `${CLIENTS} clients asked for a few distances every ${PAUSE_MS} ms, with no retries, and checked every reply. ` +
      `Of ${whole(requests)} requests, ${load.errors.length} failed or mixed versions, and ${load.blocks.size} versions answered.`,
    table(
      [`After cycle ${baseline} → at the end`, "Resident memory", "Threads", "File descriptors"],
      [
        usageRow("The daemon", before.daemon, after.daemon),
        usageRow("Its serving process", before.serving, after.serving),
        usageRow("Its private nats-server, with the shell that keeps it", before.server, after.server),
        usageRow("All", total(Object.values(before)), total(Object.values(after))),
      ],
    ),
    "The server also holds the record of each finished job, up to `--keep-jobs`.",
    table(
      ["Query latency", "Requests", "p50", "p99"],
      [latencyRow("Idle", latencies.idle), latencyRow("During a build and its replacement", latencies.building)],
    ),
  )
}

export async function run({ scratch, cycles = 200 }: { scratch: string; cycles?: number }): Promise<string> {
  if (process.platform !== "linux") return "The soak run reads /proc, and so needs Linux."
  const command = [process.execPath, CLI, "daemon", "--store", join(scratch, "soak-store")]
  const daemon = await startDaemon({ command, env: { HUBLABEL_NATS: "" } })
  try {
    const session = await openSession({ url: daemon.url })
    return await soak(daemon, session, cycles).finally(session.close)
  } finally {
    await daemon.end("SIGTERM")
  }
}
