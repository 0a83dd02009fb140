import { connectNats, type NatsError, type NatsOptions } from "@hublabel/actors"
import type { InputError } from "@hublabel/core"
import * as Context from "effect/Context"
import * as Effect from "effect/Effect"
import * as Layer from "effect/Layer"
import * as Option from "effect/Option"
import type * as Schema from "effect/Schema"
import type * as Scope from "effect/Scope"
import * as Stream from "effect/Stream"
import { type DaemonError, type Outcome, refuse } from "../daemon-error.ts"
import { openJetStream } from "../jetstream/jetstream.ts"
import { PublishedGraph } from "../protocol/graph.ts"
import { Job, type Submission } from "../protocol/job.ts"
import { ask, SLOW_REQUEST_MS } from "../protocol/json.ts"
import { ByName, type Page, pageOf } from "../protocol/requests.ts"
import { SUBJECTS } from "../protocol/subjects.ts"
import { type SubmitOptions, type SubmitUpdateOptions, submit } from "./submit.ts"
import { watch } from "./watch.ts"

/**
 * Hands graphs to the daemons on a NATS server. `DistanceIndex.layerRemote` queries what they publish.
 *
 * ```ts
 * const program = Effect.gen(function* () {
 *   const daemon = yield* DaemonClient
 *   const { id } = yield* daemon.submit({ name: "roads", graph: { file: "roads.gr" } })
 *   yield* daemon.wait(id)
 * })
 * program.pipe(Effect.provide(DaemonClient.layer({ url: "nats://localhost:4222" })))
 * ```
 */
export class DaemonClient extends Context.Service<
  DaemonClient,
  {
    /** Uploads a graph and queues its build. The same graph and options again give the same job, so it is safe to retry. */
    submit(options: SubmitOptions): Effect.Effect<Submission, DaemonError | InputError>
    /** Uploads changes and queues an update, which follows the name's earlier jobs. It is as safe to retry. */
    update(options: SubmitUpdateOptions): Effect.Effect<Submission, DaemonError | InputError>
    job(id: string): Effect.Effect<Job, DaemonError>
    /** Oldest first. */
    readonly jobs: Effect.Effect<ReadonlyArray<Job>, DaemonError>
    /** The job now and whenever it changes, up to its end. It outlasts a restart of the daemon. */
    watch(id: string): Stream.Stream<Job, DaemonError>
    /** Returns once the job's version answers and no other does. Fails with `job_failed` if the job ends otherwise. */
    wait(id: string, onChange?: (job: Job) => Effect.Effect<void>): Effect.Effect<Job, DaemonError>
    cancel(id: string): Effect.Effect<Job, DaemonError>
    readonly graphs: Effect.Effect<ReadonlyArray<PublishedGraph>, DaemonError>
    /** Swaps the current and the previous version, so a second rollback undoes the first. */
    rollback(name: string): Effect.Effect<PublishedGraph, DaemonError>
    /** Stops serving a name, removes its versions and cancels its jobs. */
    remove(name: string): Effect.Effect<void, DaemonError>
  }
>()("hublabel/DaemonClient") {
  static layer(options: NatsOptions): Layer.Layer<DaemonClient, NatsError> {
    return Layer.effect(DaemonClient, connectDaemons(options))
  }
}

/** A client for the life of the scope. */
export const connectDaemons = Effect.fnUntraced(function* (
  options: NatsOptions,
): Effect.fn.Return<DaemonClient["Service"], NatsError, Scope.Scope> {
  const nats = yield* connectNats(options)
  const jetStream = yield* openJetStream(nats)
  const job = (id: string): Outcome<Job> => ask(nats, SUBJECTS.status, { id }, Job)

  const list = Effect.fnUntraced(function* <A>(
    subject: string,
    item: Schema.Codec<A>,
  ): Effect.fn.Return<A[], DaemonError> {
    const all: A[] = []
    for (let after: string | null | undefined; after !== null; ) {
      const page: Page<A> = yield* ask(nats, subject, { after }, pageOf(item))
      all.push(...page.items)
      after = page.next
    }
    return all
  })

  return DaemonClient.of({
    submit: (given) => submit(jetStream, given),
    update: (given) => submit(jetStream, given),
    job,
    jobs: list(SUBJECTS.jobs, Job),
    watch: (id) => watch(nats, id, job(id)),
    wait: Effect.fnUntraced(function* (id, onChange = () => Effect.void) {
      const last = Option.getOrThrow(yield* Stream.runLast(Stream.tap(watch(nats, id, job(id)), onChange)))
      if (last.error === null) return last
      return yield* refuse(
        "job_failed",
        `Job ${id} ${last.state === "failed" ? "failed" : "did not finish"}. ${last.error.message}`,
      )
    }),
    cancel: (id) => ask(nats, SUBJECTS.cancel, { id }, Job, SLOW_REQUEST_MS),
    graphs: list(SUBJECTS.graphs, PublishedGraph),
    rollback: (name) => ask(nats, SUBJECTS.rollback, { name }, PublishedGraph, SLOW_REQUEST_MS),
    remove: (name) => Effect.asVoid(ask(nats, SUBJECTS.remove, { name }, ByName, SLOW_REQUEST_MS)),
  })
})
