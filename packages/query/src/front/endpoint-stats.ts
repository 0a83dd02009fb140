import type { Refusal } from "@hublabel/actors"
import type * as Context from "effect/Context"
import * as Metric from "effect/Metric"
import type { Operation } from "../wire/subjects.ts"

const queries = Metric.counter("hublabel_queries_total", { description: "Requests answered", incremental: true })
const queryDuration = Metric.histogram("hublabel_query_duration_seconds", {
  description: "From a request's arrival to its reply",
  boundaries: [5e-5, 1e-4, 2.5e-4, 5e-4, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.1, 0.5, 2.5, Infinity],
})

/** Counts one operation's requests, in Effect's metrics and for the NATS services API. */
export class EndpointStats {
  readonly graph: string
  readonly operation: Operation
  requests = 0
  errors = 0
  lastError = ""
  totalMs = 0
  private readonly context: Context.Context<never>
  private readonly duration: Metric.Metric<number, unknown>
  private readonly byOutcome: Record<string, Metric.Metric<number, unknown>> = {}

  constructor(graph: string, operation: Operation, context: Context.Context<never>) {
    this.graph = graph
    this.operation = operation
    this.context = context
    this.duration = Metric.withAttributes(queryDuration, { graph, operation })
  }

  count(refusal: Refusal | undefined, ms: number): void {
    const { graph, operation } = this
    const outcome = refusal?.code ?? "ok"
    this.byOutcome[outcome] ??= Metric.withAttributes(queries, { graph, operation, outcome })
    this.byOutcome[outcome].updateUnsafe(1, this.context)
    this.duration.updateUnsafe(ms / 1000, this.context)
    this.requests++
    this.totalMs += ms
    if (refusal === undefined) return
    this.errors++
    this.lastError = outcome
  }
}
