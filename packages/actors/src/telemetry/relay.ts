// A thread or a child process has no tracer, registry or logger of the application's. It relays all to its owner.
import * as Cause from "effect/Cause"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Exit from "effect/Exit"
import * as Logger from "effect/Logger"
import type * as LogLevel from "effect/LogLevel"
import * as Metric from "effect/Metric"
import * as Option from "effect/Option"
import * as References from "effect/References"
import * as Tracer from "effect/Tracer"
import { isTraced, parseTraceparent, traceparentOf } from "./trace.ts"

/** What the owner cares for. */
export interface RelaySettings {
  readonly traced: boolean
  readonly logLevel: LogLevel.LogLevel
}

type Fields = Readonly<Record<string, unknown>>
type SpanStart = Pick<Tracer.Span, "spanId" | "name" | "kind"> & { readonly parent: string | undefined }
type Series = Omit<Metric.Metric.Metadata<number, unknown>, "hooks"> & { readonly boundaries: number[] | undefined }

type Event =
  | { readonly _tag: "Started"; readonly span: SpanStart; readonly time: bigint }
  | {
      readonly _tag: "Ended"
      readonly spanId: string
      readonly time: bigint
      readonly attributes: ReadonlyMap<string, unknown>
      readonly failure: string | undefined
    }
  | { readonly _tag: "Measured"; readonly series: Series; readonly values: number[] }
  | {
      readonly _tag: "Logged"
      readonly level: LogLevel.Severity
      readonly message: unknown[]
      readonly annotations: Fields
      readonly stack: string | undefined
    }

export type Telemetry = ReadonlyArray<Event>

/** An actor that is asked nothing reports this long after an event, and an idle one not at all. */
const FLUSH_MS = 250

export const relaySettings = (context: Context.Context<never>): RelaySettings => ({
  traced: isTraced(context),
  logLevel: Context.get(context, References.MinimumLogLevel),
})

export interface Relay {
  /** The services under which the actor's spans, metrics and logs are relayed. */
  readonly context: (settings: RelaySettings) => Context.Context<never>
  readonly flush: () => void
}

/** `send` must copy what it is given before it returns, as posting it does. */
export function relayTo(send: (telemetry: Telemetry) => void): Relay {
  const events: Event[] = []
  let timer: NodeJS.Timeout | undefined
  const flush = (): void => {
    clearTimeout(timer)
    if (events.length > 0) send(events)
    for (const event of events.splice(0)) if (event._tag === "Measured") event.values.length = 0
  }
  const add = (event: Event): void => {
    if (events.push(event) === 1) timer = setTimeout(flush, FLUSH_MS)
  }

  class RelayedSpan extends Tracer.NativeSpan {
    override end(time: bigint, exit: Exit.Exit<unknown, unknown>): void {
      super.end(time, exit)
      const failure = Exit.isFailure(exit) ? String(Cause.squash(exit.cause)) : undefined
      add({ _tag: "Ended", spanId: this.spanId, time, attributes: this.attributes, failure })
    }
  }
  const tracer = Tracer.make({
    span: (options) => {
      const span = new RelayedSpan(options)
      const { spanId, name, kind, startTime: time } = span
      const parent = traceparentOf(Option.getOrUndefined(span.parent))
      add({ _tag: "Started", span: { spanId, name, kind, parent }, time })
      return span
    },
  })

  /** Effect's histograms cannot be added up, so the observations themselves are sent. */
  class RelayedRegistry extends Map<string, Metric.Metric.Metadata<number, Partial<Metric.HistogramState>>> {
    override set(key: string, entry: NonNullable<ReturnType<this["get"]>>): this {
      const { hooks, ...metadata } = entry
      const series = { ...metadata, boundaries: hooks.get(Context.empty()).buckets?.map(([boundary]) => boundary) }
      const values: number[] = []
      const update = (value: number): void => {
        if (values.push(value) === 1) add({ _tag: "Measured", series, values })
      }
      // In place: a series takes its first update through the hooks that it has just made.
      Object.assign(hooks, { update })
      return super.set(key, entry)
    }
  }

  const logger = Logger.make(({ logLevel, message, cause, fiber }) => {
    add({
      _tag: "Logged",
      level: logLevel as LogLevel.Severity,
      message: [message].flat().map(String),
      annotations: fiber.getRef(References.CurrentLogAnnotations),
      stack: cause.reasons.length > 0 ? Cause.pretty(cause) : undefined,
    })
    // The line may be the last before a crash.
    flush()
  })

  return {
    flush,
    context: ({ traced, logLevel }) =>
      Context.make(Tracer.Tracer, traced ? tracer : Tracer.nativeTracer).pipe(
        Context.add(Metric.MetricRegistry, new RelayedRegistry()),
        Context.add(Logger.CurrentLoggers, new Set([logger])),
        Context.add(References.MinimumLogLevel, logLevel),
      ),
  }
}

/** Makes the relayed events happen again, in the owner's own services. */
export function replayInto(context: Context.Context<never>): (telemetry: Telemetry) => void {
  const tracer = Context.get(context, Tracer.Tracer)
  /** By the ids that they have in the actor: this tracer gives them its own. */
  const open = new Map<string, Tracer.Span>()
  const replay = (event: Event): void => {
    switch (event._tag) {
      case "Started": {
        const external = parseTraceparent(event.span.parent)
        const parent = Option.fromUndefinedOr(external && (open.get(external.spanId) ?? external))
        const options = { annotations: Context.empty(), links: [], root: !external, sampled: external?.sampled ?? true }
        open.set(event.span.spanId, tracer.span({ ...event.span, ...options, parent, startTime: event.time }))
        return
      }
      case "Ended": {
        const span = open.get(event.spanId)
        open.delete(event.spanId)
        for (const [key, value] of event.attributes) span?.attribute(key, value)
        span?.end(event.time, event.failure === undefined ? Exit.void : Exit.fail(event.failure))
        return
      }
      case "Measured": {
        const metric = metricOf(event.series)
        for (const value of event.values) metric.updateUnsafe(value, context)
        return
      }
      case "Logged": {
        const { level, message, annotations, stack } = event
        const cause = stack === undefined ? [] : [Cause.die(Object.assign(new Error(stack.split("\n")[0]), { stack }))]
        Effect.runForkWith(context)(Effect.annotateLogs(Effect.logWithLevel(level)(...message, ...cause), annotations))
      }
    }
  }
  return (telemetry) => telemetry.forEach(replay)
}

function metricOf({ id, type, boundaries = [], ...options }: Series): Metric.Metric<number, unknown> {
  if (type === "Histogram") return Metric.histogram(id, { ...options, boundaries })
  return type === "Gauge" ? Metric.gauge(id, options) : Metric.counter(id, { ...options, incremental: true })
}
