// What users stored with a release must open in every later one. Never change a fixture: add one for a new version.
import { cpSync, readdirSync, truncateSync } from "node:fs"
import { join } from "node:path"
import { expect, test } from "vitest"
import { json, ROOT, scratchDirectory, succeed } from "./support/cli.ts"

const cwd = join(ROOT, "test/fixtures")
const TOWN_DIGEST = "9442f5e7e88cfa38"
const CHECKPOINTED_LABELS = 224

test.each([
  ["index-v1/consecutive-ids.hl", "1", "64", "95"],
  ["index-v1/sparse-ids.hl", "10", "3000", "0.3"],
  ["index-v1/text-ids-wide.hl", "Porto, PT", "León", "6000000000"],
  ["shards-v1", "1", "64", "95"],
])("%s opens whole", async (index, from, to, distance) => {
  expect(await succeed(["query", index, from, to], { cwd })).toBe(`${distance}\n`)
  expect(await succeed(["verify", index, "--samples", "64"], { cwd })).toContain("are canonical")
})

async function resume(damage = (_directory: string) => {}) {
  const index = join(scratchDirectory(), "town.hl")
  cpSync(join(cwd, "checkpoint-v1/town.hl.checkpoint"), `${index}.checkpoint`, { recursive: true })
  damage(`${index}.checkpoint`)
  return json(["build", "checkpoint-v1/town.gr", "--order", "checkpoint-v1/town.order", "-o", index], { cwd })
}

test("checkpoint-v1 resumes, with its core and its fringe", async () => {
  expect(await resume()).toMatchObject({ digest: TOWN_DIGEST, supersteps: 0, resumedLabels: CHECKPOINTED_LABELS })
})

test("a torn checkpoint is done again", async () => {
  const report = await resume((directory) => truncateSync(join(directory, readdirSync(directory).sort()[2]), 100))
  expect(report.digest).toBe(TOWN_DIGEST)
  expect(report.resumedLabels).toBeGreaterThan(0)
  expect(report.resumedLabels).toBeLessThan(CHECKPOINTED_LABELS)
})
