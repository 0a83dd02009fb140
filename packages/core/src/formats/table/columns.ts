import { quoted, quotedList } from "../../text/phrases.ts"
import { endColumns, hasRole, namedColumn, plainName, reverseColumn } from "../column-names.ts"
import type { Findings } from "../findings.ts"
import { InputError, type Place } from "../input-error.ts"
import type { ReadOptions } from "../options.ts"
import type { Sample } from "../sample.ts"
import { type Candidate, candidateOf, chooseWeight } from "../weight-choice.ts"
import { type DecimalMark, provenMark } from "../weights.ts"
import { dictionaryEntries } from "./dictionary.ts"
import type { Preamble } from "./preamble.ts"
import { countsRows, type Shape } from "./shape.ts"

/** What the columns of a table mean. They count from 0, and -1 is none. */
export interface Columns {
  readonly source: number
  readonly target: number
  readonly weight: number
  /** With a cost for the way back, as in pgRouting, a negative cost means that there is no such arc. */
  readonly cost: number
  readonly reverseCost: number
  /** Neo4j's export has rows of vertices too: their ids, and the column that `--vertex-id` names. */
  readonly vertex: number
  readonly vertexName: number
  /** The key of the weight in networkx's dictionaries. */
  readonly attribute: string | undefined
}

const PLAIN: Columns = {
  source: 0,
  target: 1,
  weight: -1,
  cost: -1,
  reverseCost: -1,
  vertex: -1,
  vertexName: -1,
  attribute: undefined,
}

/** KONECT's third column pads the row for a time, counts parallel edges, or adds and removes them. */
const KONECT_NO_WEIGHTS = ["unweighted", "positive", "dynamic"]
const KONECT_RATINGS = ["signed", "multisigned", "weighted", "multiweighted"]

/** The values that the sample has in each column, or under each key of its dictionaries. */
export function sampledValues({ header, data, dictionaries }: Shape): Map<string, string[]> {
  const values = new Map((header?.cells ?? []).map((name): [string, string[]] => [name, []]))
  for (const { cells } of data) {
    const entries = dictionaries
      ? dictionaryEntries(cells[2])
      : (header?.cells ?? []).map((name, at) => [name, cells[at]])
    for (const [name, value] of entries) {
      if (!values.has(name)) values.set(name, [])
      if (value) values.get(name)?.push(value)
    }
  }
  return values
}

export function chooseColumns(
  sample: Sample,
  shape: Shape,
  preamble: Preamble,
  options: ReadOptions,
  findings: Findings,
): Columns {
  const line = (shape.header ?? shape.data.at(0))?.line
  const place: Place = { error: (reason, problem) => new InputError(reason, sample.file, line, problem) }
  const [source, target] = chooseEnds(shape, options, place, findings)
  if (source === target)
    throw place.error("BadOption", "the source and the target are the same column. Pass both --source and --target.")
  const names = shape.header?.cells ?? []
  const vertex = names[source] === "_start" ? names.indexOf("_id") : -1
  const vertexName = options.vertexId === undefined ? -1 : namedColumn(names, options.vertexId)
  if (options.vertexId !== undefined && (vertex < 0 || vertexName < 0))
    throw place.error(
      "BadOption",
      `--vertex-id ${quoted(options.vertexId)} names no attribute of vertices. Leave it out.`,
    )
  const ends = { ...PLAIN, source, target, vertex, vertexName }
  if (shape.dictionaries) {
    const candidates = Array.from(sampledValues(shape), ([name, values]) => candidateOf(name, values))
    const attribute = candidates[chooseWeight(candidates, "edge attribute", options, place, findings)]?.name
    warnOfReverse(candidates, options, findings)
    return { ...ends, attribute }
  }
  const weight = givenColumn("weight", shape, options, place)
  if (weight === source || weight === target)
    throw place.error("BadOption", "--weight names an end of the edges. Choose another column.")
  if (!names.every(isPosition)) return namedColumns(ends, shape, weight, options, place, findings)
  const first = names[0] === "" ? 1 : 0
  if (weight !== undefined || options.unweighted || shape.width === first + 2) return { ...ends, weight: weight ?? -1 }
  if (preamble.weights === "positive")
    findings.notes.push("Column 3 counts parallel edges, as the file states. --weight 3 takes it for the weight.")
  if (KONECT_NO_WEIGHTS.includes(preamble.weights ?? "")) return ends
  if (KONECT_RATINGS.includes(preamble.weights ?? ""))
    findings.warnings.push(
      "Column 3 is taken for the weight, though the file calls it a rating or a sign. Pass --weight 3 or --unweighted.",
    )

  const third = [first, first + 1, first + 2].find((column) => column !== source && column !== target) ?? -1
  // KONECT and Network Repository put a time after the weight.
  const timed =
    shape.width === 4 && (preamble.dialect === "KONECT" || sample.extension === "edges" || holdsTimes(shape, 3))
  if (shape.width > first + 3 && !timed) {
    throw place.error(
      "Ambiguous",
      `the rows have ${shape.width} columns and no header names them. Choose by number, as in --source 1 --target 2 --weight 3, or pass --unweighted.`,
    )
  }
  if (timed) findings.notes.push("Column 4 is taken for a time and ignored.")
  else if (holdsTimes(shape, third))
    findings.warnings.push(`Column ${third + 1} looks like timestamps. If it holds no weights, pass --unweighted.`)
  else if (options.source === undefined && first === 0 && opensWithIndex(shape)) {
    findings.warnings.push(
      "Column 1 counts the rows, and is read as the source. Pass --source 1, or --source 2 --target 3 --unweighted if it is an index.",
    )
  }
  return { ...ends, weight: third }
}

/** A header of numbers, as pandas writes by default, or of R's V1, V2…, names nothing. */
const isPosition = (name: string): boolean => /^(?:\d*|V\d)$/.test(name)

/** In a path or a tree the sources count up too, but the weights are not the targets over again. */
function opensWithIndex({ data, width }: Shape): boolean {
  if (width !== 3 || data.length < 4 || !countsRows(data)) return false
  if (2 * data.filter(({ cells }) => Math.abs(Number(cells[1]) - Number(cells[0])) === 1).length > data.length)
    return false
  const seconds = new Set(data.map(({ cells }) => cells[1]))
  const thirds = new Set(data.map(({ cells }) => cells[2]))
  return thirds.size > 2 && 2 * [...thirds].filter((id) => seconds.has(id)).length >= thirds.size
}

/** The decimal mark, from the options or from the first weight in the sample that proves one. */
export function chooseMark(
  { data, separator }: Shape,
  { weight, reverseCost }: Columns,
  options: ReadOptions,
): DecimalMark {
  if (options.decimalComma !== undefined) return options.decimalComma ? "," : "."
  const values = data.flatMap(({ cells }) => [cells[weight] ?? "", cells[reverseCost] ?? ""])
  const proven = values.map(provenMark).find(Boolean)
  if (proven !== undefined || separator !== ";") return proven
  // Spreadsheets separate with semicolons where the comma is the decimal mark.
  return values.some((value) => value.includes(",")) && !values.some((value) => value.includes(".")) ? "," : "unsure"
}

function holdsTimes({ data }: Shape, column: number): boolean {
  return data.length > 0 && data.every(({ cells }) => /^(?:1\d|[6-9])\d{8}(?:\d{3})?$/.test(cells[column] ?? ""))
}

function givenColumn(
  option: "source" | "target" | "weight",
  { header, width }: Shape,
  options: ReadOptions,
  place: Place,
): number | undefined {
  const given = options[option]
  if (given === undefined) return undefined
  const named = namedColumn(header?.cells ?? [], given)
  if (named >= 0) return named
  if (/^[1-9]\d*$/.test(given) && Number(given) <= width) return Number(given) - 1
  const choices =
    header === undefined
      ? `No header was found, so give a number from 1 to ${width}, or pass --header`
      : `Choose from ${quotedList(header.cells)}`
  throw place.error("BadOption", `--${option} ${quoted(given)} names no column. ${choices}.`)
}

function chooseEnds(shape: Shape, options: ReadOptions, place: Place, findings: Findings): [number, number] {
  const source = givenColumn("source", shape, options, place)
  const target = givenColumn("target", shape, options, place)
  if (source !== undefined && target !== undefined) return [source, target]
  const names = shape.header?.cells ?? []
  const [usual, other] = endColumns(names)
  if (usual !== undefined && other !== undefined) {
    findings.warnings.push(
      `${quotedList(other.map((column) => names[column]))} could also be the ends of the edges. --source and --target choose them.`,
    )
  }
  const first = names[0] === "" && names.every(isPosition) ? 1 : 0
  if (
    usual === undefined &&
    first === 0 &&
    (names.length > 3 || (names.length === 3 && /^(?:|id|index)$/.test(plainName(names[0]))))
  ) {
    throw place.error(
      "Ambiguous",
      `no columns have the usual names of an edge's ends. Choose from ${quotedList(names)} with --source and --target.`,
    )
  }
  const ends: [number, number] = [source ?? usual?.[0] ?? first, target ?? usual?.[1] ?? first + 1]
  for (const [at, option] of (["source", "target"] as const).entries()) {
    const name = names[ends[at]] ?? ""
    // A lone w, as in v,w, is as often a vertex.
    if (options[option] === undefined && name.length > 1 && hasRole(name, "weight"))
      findings.warnings.push(`${quoted(name)} is taken for the ${option} of the edges. --${option} chooses it.`)
  }
  return ends
}

function namedColumns(
  ends: Columns,
  shape: Shape,
  given: number | undefined,
  options: ReadOptions,
  place: Place,
  findings: Findings,
): Columns {
  const header = shape.header?.cells ?? []
  const edges = shape.data.filter(({ cells }) => cells[ends.source])
  const others = [...header.keys()].filter(
    (column) => ![ends.source, ends.target, ends.vertex, ends.vertexName].includes(column),
  )
  const candidates = others.map((column) =>
    candidateOf(header[column], edges.map(({ cells }) => cells[column]).filter(Boolean)),
  )
  const paired = (column: number): boolean => {
    const reverse = reverseColumn(header, column)
    const { numeric = false, amount } = candidates[others.indexOf(reverse)] ?? {}
    return reverse >= 0 && (numeric || amount !== undefined || hasRole(header[reverse], "reverse"))
  }
  const usualCost = header.map(plainName).indexOf("cost")
  let weight = given ?? (paired(usualCost) && !options.unweighted ? usualCost : undefined)
  if (weight === undefined) {
    weight = others[chooseWeight(candidates, "column", options, place, findings)] ?? -1
    if (weight >= 0 && header.lastIndexOf(header[weight]) !== weight) {
      throw place.error(
        "Ambiguous",
        `several columns are named ${quoted(header[weight])}. Choose one by number, as in --weight ${weight + 1}.`,
      )
    }
    if (weight < 0 && edges.length === 0 && others.length > 0 && !options.unweighted)
      findings.warnings.push("Every edge counts 1, as the first rows show no weights. Pass --weight or --unweighted.")
  }
  // osm2pgrouting pairs `cost_s` with `reverse_cost_s` too. With other weights, the costs still say which arcs exist.
  const cost = [weight, usualCost].find(paired)
  if (cost === undefined)
    warnOfReverse(
      candidates.filter(({ name }) => name !== header[weight]),
      options,
      findings,
    )
  return cost === undefined ? { ...ends, weight } : { ...ends, weight, cost, reverseCost: reverseColumn(header, cost) }
}

function warnOfReverse(candidates: readonly Candidate[], options: ReadOptions, findings: Findings): void {
  const names = candidates.map(({ name }) => name)
  // Beside a column of directions, `time_ba` is only another weight than the one in use.
  if (options.directed !== undefined || names.some((name) => hasRole(name, "direction"))) return
  const reverse = candidates.find(({ name, numeric }) => numeric && hasRole(name, "reverse"))
  if (reverse === undefined) return
  findings.warnings.push(
    `${quoted(reverse.name)} is not used, though it may weigh the way back. Choose its partner with --weight, or pass --directed or --undirected.`,
  )
}
