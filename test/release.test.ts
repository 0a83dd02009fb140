// Uses the built product as the release's users do, and fails when something that they had is gone. See docs/testing.md.
import { cpSync, mkdirSync, symlinkSync, writeFileSync } from "node:fs"
import { dirname, join } from "node:path"
import { checkServerIdentity, type PeerCertificate } from "node:tls"
import { startTestServer } from "@hublabel/actors/testing"
import { endless, startDaemon } from "@hublabel/daemon/testing"
import { pack, unpack } from "msgpackr"
import { connect, headers, type Msg } from "nats"
import { afterAll, expect, test } from "vitest"
import { CLI, type Options, ROOT, run, scratchDirectory, start, startProgram, succeed, until } from "./support/cli.ts"
import { fields, Survey, values } from "./support/survey.ts"

const RELEASE = join(ROOT, "test/fixtures/release-0.1.0")
const survey = new Survey(join(RELEASE, "surface.json"))

// A user's project, with the package installed.
const cwd = scratchDirectory()
const checkout = CLI.endsWith(".js") ? dirname(dirname(CLI)) : ROOT
cpSync(RELEASE, cwd, { recursive: true })
mkdirSync(join(cwd, "node_modules"))
symlinkSync(checkout, join(cwd, "node_modules/hublabel"))
for (const name of ["effect", "@types"])
  symlinkSync(join(checkout, "node_modules", name), join(cwd, "node_modules", name))
const files = {
  "package.json": '{ "type": "module" }',
  "town.txt": "1 2 1.5\n2 3 2\n1 3 9\n3 4 1\n",
  "town.order": "2\n3\n1\n4\n",
  "ids.txt": "2\n3\n",
}
for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text)

// The daemon and the serving nodes get only the permissions that the released manual asks for.
const user = (name: string, publish: string[], subscribe: string[]) =>
  JSON.stringify({ user: name, password: "secret", permissions: { publish, subscribe } })
const stores = ["$KV.hublabel-jobs.>", "$KV.hublabel-graphs.>", "$O.hublabel-uploads.>"]
const users = [
  user("admin", [">"], [">"]),
  user("daemon", ["hublabel.>", "$JS.>", ...stores, "_INBOX.>"], ["hublabel.>", "$SRV.>", "_INBOX.>"]),
  user(
    "node",
    ["hublabel.shard.town.>", "_INBOX.>"],
    ["hublabel.graph.town.>", "hublabel.shard.town.>", "$SRV.>", "_INBOX.>"],
  ),
]
const server = await startTestServer({ tls: "mutual", config: `authorization { users: [\n${users.join("\n")}\n] }` })
const tls = server.certificates as NonNullable<typeof server.certificates>
// The client would check the certificate against "localhost".
const trust = {
  ...tls,
  checkServerIdentity: (_: string, peer: PeerCertificate) => checkServerIdentity("127.0.0.1", peer),
}
const nats = await connect({ servers: server.url, user: "admin", pass: "secret", tls: trust })
afterAll(() => nats.close().then(server.stop))

const as = (name: string, more: Options["env"] = {}) => ({
  cwd,
  env: {
    HUBLABEL_NATS: server.url,
    HUBLABEL_NATS_USER: name,
    HUBLABEL_NATS_PASSWORD: "secret",
    HUBLABEL_NATS_TLS_CA: tls.caFile,
    HUBLABEL_NATS_TLS_CERT: tls.certFile,
    HUBLABEL_NATS_TLS_KEY: tls.keyFile,
    ...more,
  },
})

const output = (line: string) => succeed(line.split(" "), as("admin"))
const seeText = async (line: string) => survey.see(line, values((await output(line)).split("\n")))
async function seeJson(line: string, ...operands: string[]) {
  const printed = JSON.parse(await output([line, ...operands, "--json"].join(" ")))
  survey.see(`${line} --json`, fields(printed))
  return printed
}

function request(subject: string, body: object, contentType?: string) {
  if (contentType === undefined) return nats.request(subject, JSON.stringify(body), { timeout: 60_000 })
  const head = headers()
  head.set("Content-Type", contentType)
  return nats.request(subject, body as Uint8Array, { timeout: 60_000, headers: head })
}
const headersOf = ({ headers }: Msg) =>
  (headers?.keys() ?? []).map((name) =>
    /^(Hublabel-Build|Nats-Service-Error)$/.test(name) ? name : `${name}: ${headers?.get(name)}`,
  )
async function seeReply(topic: string, subject: string, body: object, facts = fields) {
  const reply = await request(subject, body)
  // biome-ignore lint/suspicious/noExplicitAny: the survey checks it
  const json = reply.json<any>()
  survey.see(topic, [...headersOf(reply), ...facts(json), ...(json.error?.code ? [`code ${json.error.code}`] : [])])
  return json
}

test("commands, flags and their choices", async () => {
  // The completions are the help of every command at once, and name the --no- forms too.
  const flags = Map.groupBy(
    (await output("--completions fish")).matchAll(/(?:subcommand_from (\w+)|use_subcommand).*?' (-[sl] .*)/g),
    ([, command = "hublabel"]) => command,
  )
  for (const [command, lines] of flags) {
    const facts = lines.flatMap(([, , line]) => {
      const [, names, rest] = /^((?:-[sl] \S+ ?)+)(?:-d '(?:[^'\\]|\\.)*')?(.*)/.exec(line) as string[]
      const operands = [
        rest.includes("-r") ? " VALUE" : "",
        ...(rest.match(/(?<=-a '.*)\w+/g) ?? []).map((c) => ` ${c}`),
      ]
      return Array.from(names.matchAll(/-([sl]) (\S+)/g)).flatMap(([, kind, name]) =>
        operands.map((operand) => `${kind === "s" ? "-" : "--"}${name}${operand}`),
      )
    })
    const builtIn = command === "hublabel" ? /^--no-/ : /^(--(no-)?(help|version|completions)|-h|-v)\b/
    survey.see(
      `flags of ${command}`,
      facts.filter((fact) => !builtIn.test(fact)),
    )
  }
  survey.see("--help", (await output("--help")).match(/(?<=^ {2})[a-z]+(?= {2})/gm) ?? [])
  expect(await output("--version")).toMatch(/\d+\.\d+\.\d+/)
})

test("what the commands print", async () => {
  await seeJson("build town.txt -o town.hl --directed --order town.order --threads 1")
  await Promise.all([
    seeText("query town.hl 1 3"),
    seeText("query town.hl 3 1"),
    seeText("path town.hl 1 3"),
    seeText("matrix town.hl --from ids.txt --to ids.txt"),
    seeText("nearest town.hl 1 --among ids.txt -k 1"),
    seeText("order town.hl"),
    output("labels town.hl").then((text) => survey.see("labels", text.split("\n"))),
    output("info town.hl --json").then((text) => survey.see("info --json", values(JSON.parse(text)))),
    output("verify town.hl --samples 2"),
    seeJson("bench town.hl --pairs 100 --seed 2"),
  ])
})

test("the launchers' variables, and the subjects of a cluster build", async () => {
  const subjects = new Set<string>()
  const listeners = ["status", "data.*.>"].map((subject) =>
    nats.subscribe(`hublabel.job.7-1.${subject}`, { callback: () => void subjects.add(subject) }),
  )
  await nats.flush()
  // They meet only if each launcher's rank, size and job are all read.
  const step = { SLURM_JOB_ID: "7", SLURM_STEP_ID: "1" }
  const [first, ...others] = [
    { OMPI_COMM_WORLD_RANK: "0", OMPI_COMM_WORLD_SIZE: "4", PMIX_NAMESPACE: "7-1" },
    { PMI_RANK: "1", PMI_SIZE: "4", SLURM_JOB_ID: "7-1" },
    { ...step, SLURM_PROCID: "2", SLURM_STEP_NUM_TASKS: "4", SLURM_NTASKS: "9" },
    { ...step, SLURM_PROCID: "3", SLURM_NTASKS: "4" },
  ].map((env) => () => {
    const line = "node town.txt -o shards --directed --order town.order --threads 1 --join-timeout 60 --json"
    return succeed(line.split(" "), as("admin", env))
  })
  const report = first()
  await until(() => subjects.has("status"))
  await request("hublabel.job.7-1.rank.0", {})
  await Promise.all(others.map((launch) => launch()))
  survey.see("node --json", fields(JSON.parse(await report)))
  survey.see("hublabel.job.JOB", [...subjects])
  for (const listener of listeners) listener.unsubscribe()
  await output("merge shards -o merged.hl")
})

test("the subjects of serve", async () => {
  const line = "serve town.hl --name town --mode qfdl --nodes 2 --threads 1 --max-pairs 3"
  const service = start(line.split(" "), as("node"))
  await until(() => /^Ready: /m.test(service.output.stderr) || service.output.code !== null)
  expect(service.output.code, service.output.stderr).toBeNull()
  const at = "hublabel.graph.town"
  const see = (operation: string, body: object, facts = values) =>
    seeReply(`${operation} ${JSON.stringify(body)}`, `${at}.${operation}`, body, facts)

  const pair = { from: "1", to: 3 }
  await see("distance", pair)
  await see("distance", { from: 3, to: 1 })
  await see("distance", { ...pair, stored: true })
  await see("distances", { pairs: [["1", 3]] })
  await see("path", pair)
  await see("path", { ...pair, offset: 1 })
  await see("matrix", { from: [1], to: [2, 3] })
  await see("nearest", { from: 1, among: [4, 3, 2], k: 1 })
  await see("nearest", { from: 1, among: [4, 3, 2], within: "3.5" })
  await see("ids", { offset: 1 })
  await see("distance", { from: 1, to: "moon" }, fields)
  await see("distance", {}, fields)
  await see("distances", { pairs: Array(4).fill([1, 2]) }, fields)

  // Each node holds the targets that it was sent, so the key may take several tries.
  const { targets } = await see("nearest", { from: 1, among: [2], prepare: true }, fields)
  const byKey = async () => (await request(`${at}.nearest`, { from: 1, targets })).json<{ nearest?: object }>().nearest
  await until(byKey)
  await see("nearest", { from: 1, targets: "0".repeat(32) }, fields)

  const { build } = await see("info", {}, fields)
  await seeReply("at.BUILD.distance", `${at}.at.${build}.distance`, pair, values)
  const packed = await request(`${at}.distance`, pack(pair), "application/msgpack")
  survey.see("MessagePack", [...headersOf(packed), ...values(unpack(packed.data))])
  for (const [operation, type, numbers] of [
    ["distances", "uint32", Uint32Array.of(1, 3, 3, 1)],
    ["matrix", "float64", Float64Array.of(1, 1, 2, 3)],
  ] as const) {
    const reply = await request(`${at}.${operation}`, new Uint8Array(numbers.buffer), `application/x-hublabel-${type}`)
    survey.see(`packed ${operation}`, [...headersOf(reply), Buffer.from(reply.data).toString("hex")])
  }
  for (const verb of ["PING", "INFO", "STATS"]) await seeReply(`$SRV.${verb}`, `$SRV.${verb}.hublabel`, {})
  await Promise.all([seeText("query town 1 3"), seeJson("info town")])
  service.child.kill()
  expect((await service.ended).code).toBe(0)
})

test("the daemon's variables, subjects, routes and metrics, and the library", async ({ onTestFinished }) => {
  const { env } = as("daemon", {
    HUBLABEL_STORE: scratchDirectory(),
    HUBLABEL_HTTP: "127.0.0.1:0",
    HUBLABEL_ALLOW_READ: cwd,
    HUBLABEL_MAX_UPLOAD: "11M",
    HUBLABEL_MAX_BYTES: "12M",
    HUBLABEL_MAX_QUEUE: "13",
    HUBLABEL_MAX_NODES: "14",
    HUBLABEL_MAX_PAIRS: "15",
    HUBLABEL_MAX_CELLS: "16",
    HUBLABEL_MAX_TARGETS: "17",
  })
  const daemon = await startDaemon({ command: [process.execPath, CLI, "daemon", "--nice=0", "--threads=1"], env })
  onTestFinished(async () => void (await daemon.end("SIGTERM")))
  const get = (route: string) => fetch(new URL(route, String(daemon.ready.http).replace(/^(?!http)/, "http://")))
  const see = (subject: string, body: object, topic = subject) => seeReply(topic, `hublabel.${subject}`, body)
  const events: Msg[] = []
  nats.subscribe("hublabel.jobs.events.*", { callback: (_, event) => void events.push(event) })

  const first = await seeJson("submit town.txt --name city --directed --wait")
  writeFileSync(join(cwd, "slower.txt"), files["town.txt"].replace("1.5", "2.5"))
  await seeJson("submit slower.txt --name city --directed --reuse-order --wait")
  await Promise.all([seeJson("jobs"), seeJson("graphs"), seeJson("rollback city")])
  await see("graphs.rollback", { name: "city" })
  await see("graphs.list", {})
  await see("jobs.list", {})
  await see("jobs.status", { id: first.id })
  await see("jobs.status", { id: "0".repeat(16) }, "an unknown job")
  const { freeBytes: _, ...limits } = await see("jobs.limits", {})
  const served = (await request("hublabel.graph.city.info", {})).json<{ limits: object }>()
  survey.see("limits by variable", values([limits, served.limits]))

  const library = await startProgram([process.execPath, "library.ts", server.url], as("admin")).ended
  expect(library.code, library.stderr).toBe(0)
  const { same, alike } = JSON.parse(library.stdout)
  survey.see("the library", [...values(same), ...fields(alike)])

  // A job that runs until it is cancelled, submitted as a plain client does, with every option.
  const { graph, order } = endless("", 50_000) as unknown as Record<string, { bytes: Uint8Array }>
  const uploads = await nats.jetstream().views.os("hublabel-uploads")
  await uploads.putBlob({ name: "line" }, graph.bytes)
  writeFileSync(join(cwd, "line.order"), order.bytes)
  const { id } = await see("jobs.submit", {
    name: "line",
    graph: { upload: "line", filename: "line.txt" },
    order: { file: join(cwd, "line.order") },
    ...{ reuseOrder: false, mode: "qlsn", nodes: 1 },
    options: {
      ...{ format: "edgelist", directed: false, source: "1", target: "2", unweighted: true, encoding: "utf-8" },
      ...{ header: false, decimalComma: false, algorithm: "gll", alpha: 4, beta: 4, psi: 100, eta: 16, peel: false },
      ...{ threads: 1, maxMemory: 2 ** 32, checkpoint: false },
    },
  })
  const progress = () => events.map((event) => event.json<typeof first>()).find((job) => job.id === id && job.progress)
  await until(progress)
  survey.see("jobs.events.ID", fields(progress()))
  let metrics = ""
  await until(async () => {
    metrics = await (await get("/metrics")).text()
    return metrics.includes('hublabel_queries_total{graph="city"')
  })
  const series = Array.from(metrics.matchAll(/^(\w+)(\{.*\})? /gm)).flatMap(([, name, labels = ""]) => [
    name,
    ...(labels.match(/\w+(?==")/g) ?? []).map((label) => `${name}{${label}}`),
  ])
  survey.see("/metrics", [...series, ...(metrics.match(/(?<=^# TYPE ).*/gm) ?? [])])
  for (const route of ["/healthz", "/readyz"]) survey.see(route, [String((await get(route)).status)])
  await see("jobs.cancel", { id })
  await output(`jobs ${id}`)
  expect(await run(["cancel", first.id], as("admin"))).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(first.id),
  })

  survey.see("streams", await Array.fromAsync((await nats.jetstreamManager()).streams.names()))
  const logged = daemon.log.flatMap((line) => Object.keys(line))
  survey.see(
    "the log",
    logged.filter((name) => /^(time|level|message|job|graph|version|nats|http)$/.test(name)),
  )
  await output("remove city")
  await see("graphs.remove", { name: "line" })
})

test("the other variables, each by what a wrong value does", async () => {
  const wrong = async (variable: string, line: string, value = "no-such-value") => {
    const { code, stderr } = await run(line.split(" "), { cwd, env: { [`HUBLABEL_${variable}`]: value } })
    survey.see(`HUBLABEL_${variable}`, [`exit ${code}`, ...(stderr.includes(value) ? ["names the value"] : [])])
  }
  const settings = `PRIVATE_PORT LOG_LEVEL MAX_MEMORY MAX_BUILDS MAX_ATTEMPTS THREADS NICE KEEP_JOBS KEEP_UPLOADS LEASE
    DRAIN_TIMEOUT MAX_PENDING TARGETS_MEMORY`
  // With no --store, a daemon that ignored the variable would not start either.
  for (const variable of settings.split(/\s+/)) await wrong(variable, "daemon")
  await wrong("NATS_CREDS", `jobs --nats ${server.url}`)
  await wrong("NATS_SERVER", "build town.txt -o none --nodes 2")
  expect((await run(["info", "none.hl"], { cwd, env: { HUBLABEL_DEBUG: "1" } })).stderr).toMatch(/^\s+at /m)

  const guarded = await startTestServer({ token: "secret", jetStream: false })
  const env = { HUBLABEL_NATS: guarded.url, HUBLABEL_NATS_TOKEN: "secret" }
  const service = start(["serve", "town.hl", "--name", "town", "--threads", "1"], { cwd, env })
  await until(() => /^Ready: /m.test(service.output.stderr) || service.output.code !== null)
  service.child.kill()
  const { code, stderr } = await service.ended.finally(guarded.stop)
  expect(code, stderr).toBe(0)
})

test("the released programs compile", async () => {
  const compile = async (file: string, ...options: string[]) => {
    const common = "--strict --noEmit --module nodenext --allowImportingTsExtensions".split(" ")
    const tsc = [process.execPath, join(ROOT, "node_modules/typescript/bin/tsc"), ...common, ...options, file]
    expect(await startProgram(tsc, { cwd }).ended).toEqual({ code: 0, stdout: "", stderr: "" })
  }
  await compile("core.ts", "--lib", "es2020")
  // The install check reads the declarations themselves, which takes longer.
  await compile("library.ts", "--types", "node", "--skipLibCheck")
})

test("nothing of the release was left out", () => {
  expect(survey.finish()).toEqual([])
})
