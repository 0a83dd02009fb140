import { expect, test } from "vitest"
import { csvCell, tsvCell } from "./cells.ts"
import { terminalText } from "./escape.ts"
import { listLine } from "./list-line.ts"

test.each(["42", "-1.5", "New York", "León", "a-b", "C:\\new"])("%j is written as it is", (id) => {
  expect([csvCell(id), tsvCell(id), listLine(id), terminalText(id)]).toEqual([id, id, id, id])
})

test.each([
  ["=1+1", "$'=1+1'"],
  [" @SUM(A1)", "$' @SUM(A1)'"],
  ["-2+3", "$'-2+3'"],
  ["a,=b", "$'a\\x2c=b'"],
  ["it's\n\x1b[2J\x9b\u202e", "$'it\\'s\\n\\x1b[2J\\u009b\\u202e'"],
])("%j is escaped in every output", (id, escaped) => {
  expect([csvCell(id), tsvCell(id), listLine(id)]).toEqual([escaped, escaped, escaped])
})

test("only CSV quotes a comma", () => {
  expect([csvCell('a, "b"'), tsvCell('a, "b"'), listLine('a, "b"')]).toEqual(['"a, ""b"""', 'a, "b"', 'a, "b"'])
})
