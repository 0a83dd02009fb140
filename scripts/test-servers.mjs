// Provides what the tests run against: nats-server, which they need, and Open MPI, which they can do without.
// Runs on Node 20 with no dependencies. With --unpack, it unpacks nats-server even where one is installed.
import { spawnSync } from "node:child_process"
import { existsSync, mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync } from "node:fs"
import { delimiter, join } from "node:path"
import { fileURLToPath } from "node:url"

const tools = fileURLToPath(new URL("../.tools", import.meta.url))
// packages/actors/testing/test-server.ts looks here.
const unpacked = join(tools, "nats-server")
const unpackedBinary = join(unpacked, "usr/sbin/nats-server")
const PATH = [process.env.PATH, "/usr/sbin", "/sbin"].join(delimiter)

/** Whether the command succeeds. Its output is shown only with `loud`. */
function succeeds([program, ...args], { cwd, loud = false } = {}) {
  const stdio = loud ? ["ignore", 2, 2] : "ignore"
  return spawnSync(program, args, { cwd, stdio, env: { ...process.env, PATH }, timeout: 600_000 }).status === 0
}

/** Downloads Debian's package and unpacks it. That needs no root, and leaves the system's package lists alone. */
function unpackNatsServer() {
  console.error("Unpacking Debian's nats-server into .tools")
  mkdirSync(tools, { recursive: true })
  const work = mkdtempSync(join(tools, "apt-"))
  const run = (...command) => succeeds(command, { cwd: work, loud: true })
  try {
    mkdirSync(join(work, "lists/partial"), { recursive: true })
    const apt = ["apt-get", "-qq", "-o", `Dir::State::Lists=${work}/lists`, "-o", `Dir::Cache=${work}`]
    // The result is not checked: one broken source fails an update that has fetched all we need.
    run(...apt, "update")
    if (!run(...apt, "download", "nats-server")) return false
    const archive = readdirSync(work).find((name) => name.endsWith(".deb"))
    if (archive === undefined || !run("dpkg", "-x", archive, "root")) return false
    // Renamed into place, so that an interrupted run leaves no half of a server.
    rmSync(unpacked, { recursive: true, force: true })
    renameSync(join(work, "root"), unpacked)
    return succeeds([unpackedBinary, "--version"])
  } finally {
    rmSync(work, { recursive: true, force: true })
  }
}

/** Returns what stands in the way, if anything. */
function provideNatsServer() {
  const named = process.env.HUBLABEL_NATS_SERVER
  if (named)
    return succeeds([named, "--version"]) ? undefined : `HUBLABEL_NATS_SERVER names ${named}, which does not run.`
  const present = () => succeeds([existsSync(unpacked) ? unpackedBinary : "nats-server", "--version"])
  if (!process.argv.includes("--unpack") && present()) return undefined
  if (succeeds(["apt-get", "--version"]) && unpackNatsServer()) return undefined
  return (
    "The tests need nats-server 2.9 or later. Install it (apt install nats-server, brew install nats-server, " +
    "or from https://nats.io/download), or set HUBLABEL_NATS_SERVER to its path."
  )
}

/** Installs the packages whose programs are missing, where we may. Returns those that are still missing. */
function providePackages(trials) {
  const missing = () => Object.keys(trials).filter((name) => !succeeds(trials[name]))
  const wanted = missing()
  const asRoot = [...(process.getuid?.() === 0 ? [] : ["sudo", "-n"]), "env", "DEBIAN_FRONTEND=noninteractive"]
  const apt = [...asRoot, "apt-get", "-qq", "-o", "DPkg::Lock::Timeout=120"]
  if (wanted.length === 0 || !succeeds([...apt, "--version"])) return wanted
  console.error(`Installing ${wanted.join(" and ")} for the tests`)
  succeeds([...apt, "update"], { loud: true })
  succeeds([...apt, "install", "-y", "--no-install-recommends", ...wanted], { loud: true })
  return missing()
}

const obstacle = provideNatsServer()
if (obstacle !== undefined) {
  console.error(obstacle)
  process.exit(1)
}

const missing = providePackages({
  "openmpi-bin": ["mpirun", "--version"],
  iproute2: ["ip", "-V"],
  openssl: ["openssl", "version"],
})
if (missing.length > 0) {
  console.error(
    `Please install ${missing.join(" and ")}. The mpirun tests need Open MPI and iproute2, TLS needs openssl.`,
  )
  if (process.env.CI) process.exit(1)
}
