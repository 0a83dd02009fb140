import * as Effect from "effect/Effect"

export type Phase = "reading" | "joining" | "ordering" | "peeling" | "labeling" | "deriving" | "writing"

export interface BuildProgress {
  readonly _tag: "Progress"
  readonly phase: Phase
  /** How much of this phase is done, from 0 to 1. */
  readonly fraction: number
  /** An estimate for this phase, once there is something to go by. */
  readonly secondsLeft: number | undefined
  /** Labels that this node holds so far. */
  readonly labels: number
  readonly supersteps: number
}

const ACTIVITIES = [
  "read",
  "peel",
  "order",
  "grow",
  "clean",
  "exchange",
  "commit",
  "thin",
  "derive",
  "checkpoint",
  "write",
] as const
export type Activity = (typeof ACTIVITIES)[number]

const zeros = (): Record<Activity, number> =>
  Object.fromEntries(ACTIVITIES.map((activity) => [activity, 0])) as Record<Activity, number>

/** Tells a listener how a build is going, and keeps account of where its time goes. */
export class Journal {
  supersteps = 0
  resumedLabels = 0
  readonly seconds = zeros()
  readonly lastMillis = zeros()
  private labels = 0
  private phase: { readonly name: Phase; readonly start: number; readonly fraction: number } | undefined
  private readonly listener: (progress: BuildProgress) => Effect.Effect<void>

  constructor(listener: (progress: BuildProgress) => Effect.Effect<void>) {
    this.listener = listener
  }

  progress(phase: Phase, fraction: number, labels = this.labels): Effect.Effect<void> {
    const now = performance.now()
    if (this.phase?.name !== phase) this.phase = { name: phase, start: now, fraction }
    this.labels = labels
    const gained = fraction - this.phase.fraction
    const secondsLeft = gained > 0.01 ? ((now - this.phase.start) / 1000 / gained) * (1 - fraction) : undefined
    return this.listener({ _tag: "Progress", phase, fraction, secondsLeft, labels, supersteps: this.supersteps })
  }

  timed<A, E, R>(activity: Activity, effect: Effect.Effect<A, E, R>): Effect.Effect<A, E, R> {
    return Effect.suspend(() => {
      const start = performance.now()
      return Effect.map(effect, (result) => {
        this.lastMillis[activity] = performance.now() - start
        this.seconds[activity] += this.lastMillis[activity] / 1000
        return result
      })
    })
  }
}
