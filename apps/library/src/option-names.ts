// The packages word their errors and warnings for the command line. Here, at the library's edge, each flag becomes its option.
import { ActorError, BuildError, ExchangeError, NatsError, natsOptionsFromEnvironment } from "@hublabel/actors"
import { GRAPH_FORMATS, IndexError, InputError } from "@hublabel/core"
import { type DaemonClient, DaemonError } from "@hublabel/daemon"
import { QueryError } from "@hublabel/query"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Predicate from "effect/Predicate"
import * as Stream from "effect/Stream"

const ERRORS = [ActorError, BuildError, DaemonError, ExchangeError, IndexError, InputError, NatsError, QueryError]

/** Any other flag is its option in camel case. */
const RENAMED: Readonly<Record<string, string>> = {
  "-o": "output",
  "--nats": "url",
  "--stream-size": "streamBytes",
  "--undirected": "directed: false",
  "--directed": "directed: true",
  "--unweighted": "unweighted: true",
  "--header": "header: true",
  "--decimal-comma": "decimalComma: true",
}

const COMMANDS: Readonly<Record<string, string>> = {
  '"hublabel build GRAPH -o INDEX"': "`build`",
  '"hublabel merge"': "`merge`",
  '"hublabel jobs"': "`jobs`",
  '"hublabel graphs"': "`graphs`",
}

const QUOTED = /".*?"(?=[\s.,:;)]|$)/.source
const VALUE = `${QUOTED}|(?:\\d+(?:[.e]\\+?\\d+)*|W|auto|id|windows-1252|${GRAPH_FORMATS.join("|")})\\b`
/** Quoted text, which is the user's, or a variable, or a flag with its variable and its value. Ours have no `=`. */
const TOKEN = new RegExp(
  `(?<=^|[\\s(])(?:${QUOTED}|(HUBLABEL_\\w+)|(--[a-z]+(?:-[a-z]+)*|-o)(?![\\w/=-])(?: (${VALUE}))?(?: \\(HUBLABEL_\\w+\\))?)`,
  "g",
)

function optionOf(flag: string, value: string | undefined): string {
  const name = flag.replace(/^--(no-|nats-)?/, "").replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase())
  const option = RENAMED[flag] ?? (flag.startsWith("--no-") ? `${name}: false` : name)
  if (value === undefined) return `\`${option}\``
  // A column's number is text too.
  const bare = value.startsWith('"') || (/^[\dW]/.test(value) && !["source", "target", "weight"].includes(name))
  return `\`${option}: ${bare ? value : `"${value}"`}\``
}

export const inOptionNames = (message: string): string =>
  message.replace(TOKEN, (text, variable?: string, flag?: string, value?: string) => {
    if (flag !== undefined) return optionOf(flag, value)
    const [option] = Object.keys(natsOptionsFromEnvironment({ [variable ?? ""]: "1" }))
    return option === undefined ? (COMMANDS[text] ?? text) : `\`${option}\``
  })

/** A message may open with the name of a file, which is the user's. */
const afterFile = (message: string, file: unknown): string =>
  typeof file === "string" && message.startsWith(file)
    ? file + inOptionNames(message.slice(file.length))
    : inOptionNames(message)

function reworded<E>(error: E): E {
  if (!(error instanceof Error && ERRORS.some((type) => error instanceof type))) return error
  const { message, stack } = error
  error.message = afterFile(message, "file" in error && error.file)
  if (stack !== undefined) error.stack = stack.replace(message, () => error.message)
  return error
}

/** The fields of reports, events and jobs that hold prose, or lead to it. */
const PROSE = ["notes", "warnings", "message", "report", "reading", "changes", "result", "error"]

function inReport<A>(value: A, file?: unknown): A {
  if (Array.isArray(value)) return value.map((item) => inReport(item, file)) as A
  if (!Predicate.isObject(value) || !PROSE.some((field) => field in value)) return value
  const source = value.source ?? file
  const reword = (part: unknown): unknown =>
    typeof part === "string" ? afterFile(part, source) : Array.isArray(part) ? part.map(reword) : inReport(part, source)
  const present = PROSE.filter((field) => field in value)
  return { ...value, ...Object.fromEntries(present.map((field) => [field, reword(value[field])])) }
}

const REWORDING = { onFailure: reworded, onSuccess: <A>(value: A): A => inReport(value) }

/** The same Effect, Stream or Layer, or function that returns one, with its errors and reports reworded. */
export function withOptionNames<A>(value: A): A {
  if (Effect.isEffect(value)) return Effect.mapBoth(value, REWORDING) as A
  if (Stream.isStream(value)) return Stream.map(Stream.mapError(value, reworded), REWORDING.onSuccess) as A
  if (Layer.isLayer(value)) {
    return Layer.catch(value as Layer.Layer<never, unknown>, (error) =>
      Layer.effectDiscard(Effect.fail(reworded(error))),
    ) as A
  }
  return typeof value === "function" ? (((...args: unknown[]) => withOptionNames(value(...args))) as A) : value
}

/** `wait` is the one function that also hands a report to a callback. */
const withJobsReworded =
  (wait: DaemonClient["Service"]["wait"]): typeof wait =>
  (id, onChange) =>
    wait(id, onChange && ((job) => onChange(inReport(job))))

/**
 * The same service, with the errors of its static functions reworded. With `members`, also those of what its Layers
 * provide, which costs each call a step.
 */
export function serviceWithOptionNames<S extends Context.Key<unknown, object>>(
  service: S,
  { members } = { members: false },
): S {
  const rewordMembers = (context: Context.Context<unknown>): Layer.Layer<unknown> => {
    const entries = Object.entries(Context.getUnsafe(context, service) as object)
    const provided = Object.fromEntries(
      entries.map(([name, member]) => [name, withOptionNames(name === "wait" ? withJobsReworded(member) : member)]),
    )
    return Layer.succeedContext(Context.add<unknown, unknown, object>(context, service, provided))
  }
  const derived = class extends (service as unknown as new () => object) {}
  for (const name of Object.getOwnPropertyNames(service).filter((own) => /^(layer|make)/.test(own))) {
    const make = service[name as keyof S] as (...args: unknown[]) => Layer.Layer<unknown>
    const value = members ? (...args: unknown[]) => Layer.flatMap(make(...args), rewordMembers) : make
    Object.defineProperty(derived, name, { value: withOptionNames(value) })
  }
  return derived as unknown as S
}
