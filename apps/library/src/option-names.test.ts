import { globSync, readFileSync } from "node:fs"
import { join } from "node:path"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { expect, test } from "vitest"
import { inOptionNames, withOptionNames } from "./option-names.ts"

test.each([
  [
    "Correct it, choose another --weight or pass --unweighted.",
    "Correct it, choose another `weight` or pass `unweighted: true`.",
  ],
  ["Pipe it through zstd -dc --long=31.", "Pipe it through zstd -dc --long=31."],
  ["Pass --closed-above 1.5e+9, or --vertex-id id.", 'Pass `closedAbove: 1.5e+9`, or `vertexId: "id"`.'],
  ["Pass --header or --no-header.", "Pass `header: true` or `header: false`."],
  ["as in --source 1 --weight 3, or --format csv", 'as in `source: "1"` `weight: "3"`, or `format: "csv"`'],
  ["no stream with --replicas 3 (HUBLABEL_REPLICAS).", "no stream with `replicas: 3`."],
  ["Leave out --nats-tls-first (HUBLABEL_NATS_TLS_FIRST).", "Leave out `tlsFirst`."],
  [
    "it trusts (HUBLABEL_NATS_TLS_CERT). Set HUBLABEL_NATS_SERVER",
    "it trusts (`tlsCertFile`). Set HUBLABEL_NATS_SERVER",
  ],
  ['the id "a --b" is odd. Give -o another name', 'the id "a --b" is odd. Give `output` another name'],
  ['--weight "x --y" names no column "a"b --c".', '`weight: "x --y"` names no column "a"b --c".'],
  ['join them with "hublabel merge".', "join them with `merge`."],
])("%s", (message, expected) => {
  expect(inOptionNames(message)).toBe(expected)
})

test("reports, events and jobs name options too, and the user's own text stays", async () => {
  const reportsWith = (hint: string) => [
    { notes: [hint], reading: { file: "--strict", notes: [hint], warnings: [hint] } },
    { _tag: "Done", report: { changes: { count: 1, warnings: [hint] } } },
    [{ source: "a --b.gr", result: null, error: { code: "bad_input", message: `a --b.gr, line 2: ${hint}` } }],
    "an id --with a flag",
  ]
  const [given, expected] = ["Pass --directed.", "Pass `directed: true`."].map(reportsWith)
  expect(
    await Effect.runPromise(
      Effect.forEach(
        given,
        withOptionNames((report) => Effect.succeed(report)),
      ),
    ),
  ).toEqual(expected)
  expect(await Effect.runPromise(Stream.runCollect(withOptionNames(Stream.fromIterable(given))))).toEqual(expected)
})

test("every flag in a message of the packages becomes an option that exists", () => {
  const cwd = join(import.meta.dirname, "../../..")
  // Launchers and V8 have flags of their own, in messages that the library never gives.
  const files = globSync("{packages/*,apps/daemon}/src/**/*.ts", { cwd }).filter(
    (file) => !/\.test\.ts$|generated|cluster\/launch\//.test(file),
  )
  const lines = files.flatMap((file) => readFileSync(join(cwd, file), "utf8").split("\n"))
  const messages = lines.filter((line) => !/^\s*(\/\/|\/?\*)|setFlagsFromString|execArgv/i.test(line)).join("\n")
  const flags = new Set(messages.match(/(?<=(?:["`]|[a-z,.:] |\w \())--[a-z]+(?:-[a-z]+)*(?=[ .,)"`])(?! ===|\.\w)/g))
  expect(flags.size).toBeGreaterThan(25)
  const options = new Set(lines.map((line) => /^\s*(?:readonly )?(\w+)\??: /.exec(line)?.[1]))
  expect([...flags].filter((flag) => !options.has(/^`(\w+)/.exec(inOptionNames(flag))?.[1] ?? ""))).toEqual([])
})
