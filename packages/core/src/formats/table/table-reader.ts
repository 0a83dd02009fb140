import type { Decimal } from "../../graph/decimal.ts"
import { counted, quoted } from "../../text/phrases.ts"
import type { RowReader } from "../bytes/lines.ts"
import type { Rows, Separator } from "../bytes/rows.ts"
import { checkUtf8 } from "../bytes/utf8.ts"
import { hasRole } from "../column-names.ts"
import { Directions } from "../directions.ts"
import { GraphBuilder } from "../graph-builder.ts"
import { wrongCount } from "../graph-files/counts.ts"
import { InputError } from "../input-error.ts"
import { MAX_UNUSED_NAMES } from "../limits.ts"
import { idAt } from "../lists/fields.ts"
import type { ReadOptions } from "../options.ts"
import { isContent, type Sample } from "../sample.ts"
import type { LoadedGraph } from "../summary.ts"
import { UNIT_WEIGHT, WeightReader } from "../weights.ts"
import { Changes } from "./changes.ts"
import { type Columns, chooseColumns, chooseMark, sampledValues } from "./columns.ts"
import { dictionaryEntries } from "./dictionary.ts"
import { Frame } from "./frame.ts"
import { OddIds } from "./odd-ids.ts"
import { otherFormat } from "./other-formats.ts"
import { type Preamble, readPreamble } from "./preamble.ts"
import { detectShape, type Shape } from "./shape.ts"

const HASH = 0x23
const SLASH = 0x2f
/** The room that a table longer than its sample starts with. Untouched pages cost nothing, and each doubling a copy. */
const FIRST_EDGES = 2 ** 20
const NAMES: Partial<Record<Separator, string>> = {
  ",": "CSV",
  ";": "CSV with semicolons",
  "|": "CSV with bars",
  "\t": "TSV",
}

/** One edge a row: CSV, TSV, and the edge lists of SNAP, KONECT, Network Repository and networkx. */
export function tableReader(rows: Rows, sample: Sample, options: ReadOptions): RowReader<LoadedGraph> {
  const other = options.format === undefined ? otherFormat(sample) : undefined
  if (other === undefined) return new TableReader(rows, sample, options)
  function naming<A>(step: () => A): A {
    try {
      return step()
    } catch (error) {
      if (!(error instanceof InputError)) throw error
      const problem = `this looks like ${other}, which is not read. Export one edge a row, or pass --format edgelist.`
      throw new InputError("Unsupported", rows.file, error.line, problem)
    }
  }
  const reader = naming(() => new TableReader(rows, sample, options))
  reader.builder.warnings.push(
    `Each row is read as an edge, but this looks like ${other}. Export one edge a row, or pass --format edgelist.`,
  )
  return { drain: () => naming(() => reader.drain()), finish: () => reader.finish() }
}

class TableReader implements RowReader<LoadedGraph> {
  private readonly rows: Rows
  private readonly options: ReadOptions
  private readonly shape: Shape
  private readonly preamble: Preamble
  private readonly columns: Columns
  readonly builder: GraphBuilder
  private readonly weights: WeightReader
  private readonly oddIds: OddIds
  private readonly directions: Directions | undefined
  /** Their column, or -1. */
  private readonly way: number
  /** The directions say which of the two costs count, as with AequilibraE's `time_ab` and `time_ba`. */
  private readonly waysRuleCosts: boolean
  private readonly changes: Changes | undefined
  private readonly frame = new Frame()
  /** The dictionary of the current row. */
  private entries = new Map<string, string>()
  /** The last line before the data. */
  private readonly opening: number
  /** CSV has no comments, so under a header a row such as `#rust,#go` is an edge. */
  private readonly marksAreIds: boolean
  private readonly headerInitial: number
  private found = 0
  /** Rows that open with a comment mark and have the shape of an edge. */
  private doubtful = 0
  private firstDoubtful = 0

  constructor(rows: Rows, sample: Sample, options: ReadOptions) {
    const shape = detectShape(sample, options)
    const { header, counts, separator } = shape
    this.rows = rows
    this.options = options
    this.shape = shape
    this.preamble = readPreamble(shape.preamble)
    this.builder = new GraphBuilder(rows, options)
    if (!sample.isWholeFile) this.builder.expect(0, FIRST_EDGES)
    this.columns = chooseColumns(sample, shape, this.preamble, options, this.builder)
    this.weights = new WeightReader(rows, chooseMark(shape, this.columns, options))
    this.oddIds = new OddIds(shape, this.columns, this.builder)
    const values = sampledValues(shape)
    const { source, target, weight, reverseCost } = this.columns
    const names = [...values.keys()].filter((name) => name !== header?.cells[weight])
    const valuesOf = (name: string): string[] =>
      [source, target].some((end) => header?.cells[end] === name) ? [] : (values.get(name) ?? [])
    this.directions = Directions.among(names, valuesOf, options, rows, this.builder)
    this.way = header?.cells.indexOf(this.directions?.name ?? "\0") ?? -1
    this.waysRuleCosts = !/^reverse/i.test(header?.cells[reverseCost] ?? "")
    const dynamic = this.preamble.weights === "dynamic" && weight < 0
    this.changes = dynamic ? new Changes(this.preamble.directed === true) : undefined
    this.opening = Math.max(header?.line ?? 0, counts?.line ?? 0, shape.preamble.at(-1)?.line ?? 0)
    this.marksAreIds = separator !== " " && header !== undefined && !header.marked
    this.headerInitial =
      header === undefined ? -2 : (new TextEncoder().encode(header.cells[this.columns.source])[0] ?? -2)
    for (const row of shape.preamble) {
      if (row.marked && row.line !== header?.line && row.cells.length === shape.width && /^[#%][^\s#%]/.test(row.text))
        this.doubt(row.line)
    }
    if (shape.python === undefined) rows.splitAt(separator)
    else rows.splitAsPython(separator, shape.python)
  }

  drain(): void {
    const { rows } = this
    const { source, vertex } = this.columns
    const hasHeader = this.shape.header !== undefined
    while (rows.linesRead < this.opening) if (!rows.skip()) return
    while (rows.next()) {
      if (rows.count === 0) continue
      if (rows.integers[0] < 0 && this.isComment()) continue
      if (hasHeader && (rows.integers[0] < 0 || rows.count > this.shape.width) && this.frame.holds(rows, this.found))
        continue
      if (rows.initial(source) === this.headerInitial && this.repeatsHeader()) continue
      if (vertex >= 0 && !rows.has(source) && rows.has(vertex)) this.readVertex()
      else this.readEdge()
      this.found++
    }
  }

  finish(): LoadedGraph {
    const { rows, shape, preamble, found } = this
    if (found === 0)
      throw new InputError(
        "Empty",
        rows.file,
        undefined,
        "the graph is empty: the file has no edges. Check the command that wrote it.",
      )
    if (found < preamble.edges) throw wrongCount(rows, "edges", preamble.edges, found)
    this.addNotes()
    this.listUnused()
    this.changes?.addTo(this.builder)
    return this.builder.finish({
      format: shape.separator === " " || preamble.dialect !== undefined ? "edgelist" : "csv",
      description: this.describe(),
      weight: this.describeWeight(),
      check: (vertices) => this.checkFirstRow(vertices),
    })
  }

  private isComment(): boolean {
    const { rows } = this
    if (rows.initial(0) === SLASH) return /^\/\/(?:\s|$)/.test(rows.lineText().trim())
    if (!rows.isMarked()) return false
    if (rows.isRemark() || !rows.has(this.columns.target)) return true
    if (this.marksAreIds || rows.count === this.shape.width) this.doubt(rows.line)
    return !this.marksAreIds
  }

  private doubt(line: number): void {
    if (this.doubtful++ === 0) this.firstDoubtful = line
  }

  /** Files that were joined end to end each bring their header. */
  private repeatsHeader(): boolean {
    return this.shape.header?.cells.every((name, column) => this.rows.text(column) === name) === true
  }

  private readVertex(): void {
    const { rows, builder } = this
    const { vertex, vertexName } = this.columns
    if (vertexName < 0) builder.addVertex(builder.keyAt(rows, vertex))
    else builder.nameVertex(builder.keyAt(rows, vertex), idAt(rows, vertexName))
  }

  private readEdge(): void {
    const { rows, builder, columns } = this
    if (rows.count > this.shape.width) this.checkSurplus()
    if (!rows.has(columns.source) || !rows.has(columns.target)) {
      throw rows.unexpected(
        `an edge with its source in column ${columns.source + 1} and its target in column ${columns.target + 1}`,
      )
    }
    this.oddIds.check(rows)
    const tail = this.preamble.bipartite ? this.sideKey("L", columns.source) : builder.keyAt(rows, columns.source)
    const head = this.preamble.bipartite ? this.sideKey("R", columns.target) : builder.keyAt(rows, columns.target)
    if (this.changes !== undefined) {
      this.changes.add(rows, tail, head)
      return
    }
    if (this.shape.dictionaries) this.readDictionary()
    const way = this.directions?.wayOf(
      this.way < 0 ? (this.entries.get(this.directions.name) ?? "") : rows.text(this.way),
    )
    if (columns.reverseCost >= 0) {
      builder.addVertex(tail)
      builder.addVertex(head)
      this.addCosted(tail, head, columns.cost, way === "backward")
      this.addCosted(head, tail, columns.reverseCost, way === "forward")
    } else if (way === undefined) builder.addEdge(tail, head, this.weight(), this.preamble.directed)
    else builder.addWay(tail, head, this.weight(), way)
  }

  private sideKey(side: string, column: number): number {
    const { rows } = this
    checkUtf8(rows.bytes, rows.starts[column], rows.ends[column], rows)
    return this.builder.keyOf(side + rows.text(column))
  }

  private addCosted(tail: number, head: number, column: number, forbidden: boolean): void {
    const { builder, columns } = this
    if (forbidden && this.waysRuleCosts) return
    const cost = this.weights.signedAt(this.rows, column)
    if (cost.negative) return
    const closed = builder.isClosed(cost)
    if (forbidden && !closed) this.directions?.doubt("forbids a way that has a cost, and the cost counts")
    builder.addEdge(tail, head, closed || columns.weight === columns.cost ? cost : this.weight(), true)
  }

  private readDictionary(): void {
    const { rows, builder } = this
    const text = rows.text(2)
    if (!text.startsWith("{") || !text.endsWith("}")) throw rows.unexpected("two vertices and a dictionary")
    this.entries = dictionaryEntries(text)
    for (const name of this.entries.keys()) {
      if (name === this.columns.attribute || name === this.directions?.name) continue
      if (this.columns.attribute === undefined && !this.options.unweighted && hasRole(name, "weight")) {
        const problem =
          "the weight is missing from the edges before this one. Give every edge a weight, or pass --unweighted."
        throw rows.error("BadWeight", problem)
      }
      if (builder.unused.size < MAX_UNUSED_NAMES) builder.unused.add(name)
    }
  }

  private weight(): Decimal {
    const { weight, attribute } = this.columns
    if (weight >= 0) return this.weights.at(this.rows, weight)
    return attribute === undefined ? UNIT_WEIGHT : this.weights.of(this.entries.get(attribute) ?? "")
  }

  /** A field too many shifts the others, so it is never ignored. */
  private checkSurplus(): void {
    const { rows, shape } = this
    if (shape.dictionaries || rows.initial(shape.width) === HASH) return
    if (this.options.unweighted && shape.header === undefined && rows.count === 3 && rows.integers[1] >= 0) return
    const remedy =
      shape.separator === " "
        ? "Quote ids that hold spaces, and give a weight to all edges or to none."
        : "Quote values that hold the separator, and give all rows the same columns."
    throw rows.error(
      "Malformed",
      `${quoted(rows.lineText())} has ${rows.count} fields where ${shape.width} are expected. ${remedy}`,
    )
  }

  /** A first row of numbers may be counts or a header, and is only skipped when it cannot be an edge. */
  private checkFirstRow(vertices: number): void {
    const { shape, found, builder } = this
    if (shape.counts === undefined) {
      if (shape.header !== undefined || this.options.header !== undefined || shape.data.length === 0) return
      const { line, text, cells } = shape.data[0]
      const [first, second] = cells.map(Number)
      const counts =
        found > 2 && second === found - 1 && first >= vertices - 2 && (shape.width === 2 || cells[2] === "0")
      // Many an edge list starts with the edge from 0 to 1, but pandas writes no comments and seldom blanks.
      const byPandas = cells.join() === "0,1,2" || (cells.join() === "0,1" && shape.separator !== " ")
      if (!counts && !(byPandas && line === 1 && found > 1)) return
      const doubt = counts ? "count the vertices and edges" : "be the default header of pandas"
      builder.warnings.push(
        `${quoted(text)} in line ${line} is read as an edge, but may ${doubt}. --header skips it, and --no-header keeps it.`,
      )
      return
    }
    const { line, cells, text } = shape.counts
    const [first, second] = cells.map(Number)
    if (second === undefined ? first !== found && first !== vertices : second !== found || first < vertices) {
      const problem = `${quoted(text)} is no edge, as ${second === undefined ? "its target" : "its weight"} is missing, and no count of the ${counted(found, "edge")} below it. Correct the line, or check that the file is whole.`
      throw new InputError("Malformed", this.rows.file, line, problem)
    }
    builder.notes.push(`Line ${line} is no edge but a count, which the file bears out.`)
  }

  private listUnused(): void {
    const { source, target, weight, cost, reverseCost, vertex, vertexName } = this.columns
    const used = [
      source,
      target,
      weight,
      cost,
      reverseCost,
      vertex,
      vertexName,
      this.way,
      ...(this.changes ? [2, 3] : []),
    ]
    for (let column = 0; column < Math.min(this.shape.width, MAX_UNUSED_NAMES); column++) {
      if (!used.includes(column)) this.builder.unused.add(this.shape.header?.cells[column] || `column ${column + 1}`)
    }
  }

  private addNotes(): void {
    const { shape } = this
    const { notes, warnings } = this.builder
    if (this.directions !== undefined) notes.push(`${quoted(this.directions.name)} gives each edge's direction.`)
    if (shape.rowNames === "bare" && this.options.source === undefined) {
      warnings.push(
        "The rows have one field more than the header, so the first is taken for their number. Name every column, or confirm with --source.",
      )
    }
    for (const { line, text } of shape.preamble.filter((row) => isContent(row) && row.line !== shape.counts?.line)) {
      notes.push(`Line ${line}, ${quoted(text)}, is skipped as a title.`)
    }
    if (this.doubtful > 0) {
      const reading = this.marksAreIds
        ? "read as edges. A comment needs a space after its mark"
        : "skipped as comments. Quote an id that opens so"
      warnings.push(`Rows that open with # or % (${this.doubtful}, from line ${this.firstDoubtful}) are ${reading}.`)
    }
    if (this.preamble.bipartite)
      notes.push("The graph is bipartite, so its vertices are named L1, L2… and R1, R2… by their column.")
  }

  private describe(): string {
    const { separator, header, python } = this.shape
    const dialect = python ? "networkx" : this.preamble.dialect
    if (dialect !== undefined) return `${dialect} edge list`
    const name = NAMES[separator] ?? "edge list"
    if (header === undefined) return separator === " " ? name : `${name} without a header`
    return `${name} with edges from ${quoted(header.cells[this.columns.source])} to ${quoted(header.cells[this.columns.target])}`
  }

  private describeWeight(): string | null {
    const { weight, cost, reverseCost, attribute } = this.columns
    if (attribute !== undefined) return `the attribute ${quoted(attribute)}`
    if (weight < 0) return null
    const names = this.shape.header?.cells
    const nameOf = (column: number): string => (names === undefined ? String(column + 1) : quoted(names[column]))
    const where =
      weight === cost
        ? `columns ${nameOf(cost)} and ${nameOf(reverseCost)}, where a negative cost means no arc`
        : `column ${nameOf(weight)}`
    return this.weights.mark === "," ? `${where}, with decimal commas` : where
  }
}
