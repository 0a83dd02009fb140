/** What a terminal may act on: controls, line separators, marks that reorder text, and lone surrogates. */
const CONTROLS = /[\p{Cc}\p{Cs}\p{Bidi_Control}\u2028\u2029\ufeff]/gu
/** What a spreadsheet may run: a cell that opens with an operator. It may split cells at any comma or semicolon. */
const FORMULA = /(?:^|[,;])[\s"]*(?:[=@]|[+-](?![\d.]+\s*(?:[,;]|$)))/
const ESCAPED = /^\$'(.*)'$/s
const SEQUENCE = /\\(?:x([\da-fA-F]{2})|u([\da-fA-F]{4})|([nrt\\']))/g
const NAMED: Readonly<Record<string, string>> = { n: "\n", r: "\r", t: "\t" }

function sequenceOf(character: string): string {
  const name = Object.keys(NAMED).find((key) => NAMED[key] === character)
  if (name !== undefined) return `\\${name}`
  const code = character.charCodeAt(0)
  return code < 0x80 ? `\\x${code.toString(16).padStart(2, "0")}` : `\\u${code.toString(16).padStart(4, "0")}`
}

/** Text that is safe to print: each control character is spelled out, as in `\x1b`. */
export function terminalText(text: string): string {
  return text.replace(CONTROLS, sequenceOf)
}

/** Whether an id, written as it is, could act as something other than text or be taken for an escaped id. */
export function needsEscape(id: string): boolean {
  return id.search(CONTROLS) >= 0 || FORMULA.test(id) || id.startsWith("$'")
}

/** An id in the shell's `$'…'` notation: inert in a spreadsheet, and ready to paste into a command line. */
export function escapeId(id: string): string {
  const text = id.replace(/[\\']/g, "\\$&").replace(/[,;"]/g, sequenceOf)
  return `$'${terminalText(text)}'`
}

/** Undoes `escapeId`, and leaves any other text as it is. */
export function unescapeId(text: string): string {
  const body = ESCAPED.exec(text)?.[1]
  if (body === undefined) return text
  return body.replace(SEQUENCE, (_, byte?: string, unit?: string, name: string = "") =>
    name === "" ? String.fromCharCode(Number.parseInt(byte ?? unit ?? "", 16)) : (NAMED[name] ?? name),
  )
}
