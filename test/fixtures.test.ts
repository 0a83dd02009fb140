// What users stored with a release must open in every later one. Never change a fixture: add one for a new version.
import { cpSync, readdirSync, readFileSync, statSync, truncateSync } from "node:fs"
import { join } from "node:path"
import { expect, test } from "vitest"
import { ROOT, run, scratchDirectory, succeed } from "./support/cli.ts"

const cwd = join(ROOT, "test/fixtures")
const TOWN_DIGEST = "9442f5e7e88cfa38"
const CHECKPOINTED_LABELS = 224

const INDEXES = [
  ["index-vN/consecutive-ids.hl", "1", "64", "95"],
  ["index-vN/sparse-ids.hl", "10", "3000", "0.3"],
  ["index-vN/text-ids-wide.hl", "Porto, PT", "León", "6000000000"],
  ["shards-vN", "1", "64", "95"],
]

test.each(
  ["v1", "v2"].flatMap((version) => INDEXES.map(([index, ...rest]) => [index.replace("vN", version), ...rest])),
)("%s opens whole", async (index, from, to, distance) => {
  expect(await succeed(["query", index, from, to], { cwd })).toBe(`${distance}\n`)
  expect(await succeed(["verify", index, "--samples", "64"], { cwd })).toContain("are canonical")
})

/** A file's bytes, or those of each file of a directory. */
const contentsOf = (path: string) =>
  statSync(path).isDirectory()
    ? readdirSync(path).map((name) => [name, readFileSync(join(path, name))])
    : readFileSync(path)

test.each(INDEXES)("upgrading %s from version 1, in place, gives the bytes of version 2", async (index) => {
  const copy = join(scratchDirectory(), "copy")
  cpSync(join(cwd, index.replace("vN", "v1")), copy, { recursive: true })
  await succeed(["upgrade", copy, "-o", copy])
  expect(contentsOf(copy)).toEqual(contentsOf(join(cwd, index.replace("vN", "v2"))))
})

test("shards-v2-by-region, whose nodes hold whole rows of the fringe, has the labels of shards-v1", async () => {
  expect(await succeed(["verify", "shards-v2-by-region", "--samples", "64"], { cwd })).toContain("are canonical")
  expect(await succeed(["labels", "shards-v2-by-region"], { cwd })).toBe(
    await succeed(["labels", "shards-v1"], { cwd }),
  )
})

test("shards-v1 merges into an index with its labels", async () => {
  const merged = join(scratchDirectory(), "merged.hl")
  await succeed(["merge", "shards-v1", "-o", merged], { cwd })
  expect(await succeed(["labels", merged])).toBe(await succeed(["labels", "shards-v1"], { cwd }))
})

test("shards-v1 has the labels that relabeling gives", async () => {
  expect(await succeed(["verify", "shards-v1", "--full"], { cwd })).toMatch(/^ok: .* all \d+ labels are canonical/)
})

async function resume(fixture: string, damage = (_directory: string) => {}) {
  const index = join(scratchDirectory(), "town.hl")
  cpSync(join(cwd, fixture, "town.hl.checkpoint"), `${index}.checkpoint`, { recursive: true })
  damage(`${index}.checkpoint`)
  const inputs = ["checkpoint-v1/town.gr", "--order", "checkpoint-v1/town.order"]
  const { code, stdout, stderr } = await run(["build", ...inputs, "-o", index, "--json"], { cwd })
  expect(code, stderr).toBe(0)
  return { ...JSON.parse(stdout), stderr }
}

test.each([
  ["checkpoint-v1", CHECKPOINTED_LABELS],
  ["checkpoint-v2", 377],
])("%s resumes, with its core and its fringe", async (fixture, resumedLabels) => {
  const report = await resume(fixture)
  expect(report).toMatchObject({ digest: TOWN_DIGEST, supersteps: 0, resumedLabels, notes: [] })
})

test("a torn checkpoint is done again, with a message", async () => {
  const tear = (directory: string) => truncateSync(join(directory, readdirSync(directory).sort()[2]), 100)
  const report = await resume("checkpoint-v1", tear)
  expect(report).toMatchObject({
    digest: TOWN_DIGEST,
    notes: [expect.stringContaining("Using 2 of the 8 checkpoints")],
  })
  expect(report.stderr).toContain(report.notes[0])
  expect(report.resumedLabels).toBeGreaterThan(0)
  expect(report.resumedLabels).toBeLessThan(CHECKPOINTED_LABELS)
})
