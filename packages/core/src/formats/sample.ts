import { byLines } from "./bytes/lines.ts"
import { type Python, Rows, type Separator } from "./bytes/rows.ts"
import { InputError } from "./input-error.ts"
import { isRowCount, isRule } from "./table/frame.ts"

/** A format and its columns are recognised from this much of a file. */
export const SAMPLE_BYTES = 1 << 18
const SAMPLE_ROWS = 1000

export interface SampleRow {
  readonly line: number
  readonly text: string
  readonly cells: readonly string[]
  /** It opens with `#` or `%`. */
  readonly marked: boolean
  /** It is a rule or a row count, as psql prints them. */
  readonly framing: boolean
}

/** The start of a file, to be split in whichever way a format would. */
export class Sample {
  readonly file: string
  private readonly bytes: Uint8Array
  readonly isWholeFile: boolean
  private readonly splits = new Map<Separator | undefined, SampleRow[]>()

  constructor(file: string, bytes: Uint8Array, isWholeFile: boolean) {
    this.file = file
    this.bytes = bytes
    this.isWholeFile = isWholeFile
  }

  /** In lower case, without the dot and without a compressor's ending. */
  get extension(): string {
    return /\.(\w+)$/.exec(this.file.toLowerCase().replace(/\.(?:gz|bz2|xz|zst)$/, ""))?.[1] ?? ""
  }

  /** Whether `rows` reaches the end of the file. */
  get complete(): boolean {
    return this.isWholeFile && this.rows().filter(isContent).length < SAMPLE_ROWS
  }

  /** The first rows, blank ones included. With no separator they are split at blanks and quotes mean nothing. */
  rows(separator?: Separator): readonly SampleRow[] {
    const rows = this.splits.get(separator) ?? this.split(separator, SAMPLE_ROWS)
    this.splits.set(separator, rows)
    return rows
  }

  /** The rows up to the `limit`th that is neither blank nor a comment. */
  split(separator: Separator | undefined, limit: number = SAMPLE_ROWS, python?: Python): SampleRow[] {
    const taken: SampleRow[] = []
    const rows = new Rows(this.file)
    if (python !== undefined) rows.splitAsPython(separator ?? " ", python)
    else if (separator !== undefined) rows.splitAt(separator)
    let ruled = false
    let left = limit
    const drain = (): void => {
      while (left > 0) {
        // Quotes that are wrong for this separator may be right for another, so the row stays, with no cells.
        const split = succeeds(() => rows.next())
        if (split === false) return
        const text = rows.lineText().trim()
        const framing = isRule(text) ? ruled || limit - left <= 1 : ruled && isRowCount(text)
        ruled ||= framing
        const row = {
          line: rows.line,
          text,
          framing,
          cells: split ? rows.cells() : [],
          marked: rows.isMarked(),
        }
        taken.push(row)
        if (split === undefined || isContent(row)) left--
      }
    }
    const lines = byLines(rows, { drain, finish: () => true })
    lines.write(this.bytes)
    if (this.isWholeFile) succeeds(() => lines.end())
    return taken
  }
}

export function isContent(row: SampleRow): boolean {
  return row.cells.length > 0 && !row.marked && !row.framing && !/^\/\/(?:\s|$)|^"?sep=.?"?$/i.test(row.text)
}

/** Undefined on a fault in the input, which the real reading will meet again and report. */
function succeeds(step: () => boolean): boolean | undefined {
  try {
    return step()
  } catch (error) {
    if (error instanceof InputError) return undefined
    throw error
  }
}
