import { superstepsTotal } from "@hublabel/actors"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Metric from "effect/Metric"
import * as PrometheusMetrics from "effect/observability/PrometheusMetrics"

const counter = (name: string, description: string): Metric.Counter<number> =>
  Metric.counter(name, { description, incremental: true })

const jobs = counter("hublabel_jobs_total", "Jobs that this daemon ended.")
export const jobsEnded = (state: string): Metric.Counter<number> => Metric.withAttributes(jobs, { state })
export const jobCrashes = counter("hublabel_job_crashes_total", "Attempts at a job that crashed.")
export const serverCrashes = counter("hublabel_server_crashes_total", "Serving processes that failed.")
export const jobSeconds = Metric.histogram("hublabel_job_duration_seconds", {
  description: "From a job's start to its end.",
  boundaries: [1, 5, 15, 60, 300, 900, 3600, 14_400, Infinity],
})

/** Series that can start at zero do, so that a rate sees their first step. */
export const startCounting: Effect.Effect<void> = Effect.forEach(
  [...["succeeded", "failed", "cancelled"].map(jobsEnded), jobCrashes, superstepsTotal, serverCrashes],
  (metric) => Metric.update(metric, 0),
  { discard: true },
)

export type Readings = ReadonlyArray<readonly [attributes: Record<string, string>, value: number]>

const forget = (matches: (series: Metric.Metric.Metadata<unknown, unknown>) => boolean): Effect.Effect<void> =>
  Effect.map(Metric.MetricRegistry, (registry) => {
    for (const [key, series] of registry) if (matches(series)) registry.delete(key)
  })

export const forgetGraph = (graph: string): Effect.Effect<void> =>
  forget(({ id, attributes }) => id.startsWith("hublabel_") && attributes?.graph === graph)

/** Leaves a gauge with these series and no others. */
export const setGauge = (name: string, description: string, readings: Readings): Effect.Effect<void> =>
  Effect.flatMap(Effect.context<never>(), (context) =>
    Effect.map(
      forget(({ id }) => id === name),
      () => {
        for (const [attributes, value] of readings)
          Metric.gauge(name, { description, attributes }).updateUnsafe(value, context)
      },
    ),
  )

/** In Prometheus's format. The registry may be an application's, whose own metrics are not for the daemon to show. */
export function metricsText(context: Context.Context<never>): string {
  const own = [...Context.get(context, Metric.MetricRegistry)].filter(([, { id }]) =>
    /^(hublabel_|process_resident_memory_bytes$)/.test(id),
  )
  return PrometheusMetrics.formatUnsafe(Context.add(context, Metric.MetricRegistry, new Map(own)))
}
