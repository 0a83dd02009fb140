import { Nats } from "@hublabel/actors"
import * as Effect from "effect/Effect"
import { type DaemonError, unless } from "./daemon-error.ts"
import { Publishing, RestoreRequest } from "./graphs/publishing.ts"
import { Catalog, Version } from "./jetstream/catalog.ts"
import { Admission } from "./jobs/admission.ts"
import { Jobs, noSuchJob } from "./jobs/jobs.ts"
import { Ledger } from "./jobs/ledger.ts"
import { Staging } from "./jobs/staging.ts"
import { checkName } from "./protocol/ids.ts"
import { answer } from "./protocol/json.ts"
import { page } from "./protocol/paging.ts"
import { ById, ByName, Nothing, PageRequest, SubmitRequest, UpdateRequest } from "./protocol/requests.ts"
import { daemonSubject, SUBJECTS } from "./protocol/subjects.ts"
import { Store } from "./store/store.ts"

/** Answers other daemons until the scope closes. */
export const answerPeers = Effect.gen(function* () {
  const [nats, { daemon }, publishing, staging] = yield* Effect.all([Nats, Store, Publishing, Staging])
  yield* answer(nats, daemonSubject(daemon, "ping"), Nothing, () => Effect.succeed({}))
  yield* answer(nats, daemonSubject(daemon, "lend-order"), Version, staging.lendOrder)
  yield* answer(nats, daemonSubject(daemon, "restore"), RestoreRequest, (request) =>
    Effect.as(Effect.andThen(checkName(request.name), publishing.restore(request)), {}),
  )
})

/** Answers clients until the scope closes. */
export const answerClients = Effect.gen(function* () {
  const [nats, ledger, catalog] = yield* Effect.all([Nats, Ledger, Catalog])
  const [jobs, admission, publishing] = yield* Effect.all([Jobs, Admission, Publishing])

  const rollBack = Effect.fnUntraced(function* (name: string): Effect.fn.Return<object, DaemonError> {
    yield* checkName(name)
    const graph = yield* publishing.rollBack(name)
    yield* Effect.annotateLogs(Effect.logInfo("Graph rolled back"), { graph: name, version: graph.current.version })
    return graph
  })

  const remove = Effect.fnUntraced(function* (name: string): Effect.fn.Return<object, DaemonError> {
    yield* checkName(name)
    const pending = (yield* jobs.unfinished).filter(({ job }) => job.name === name)
    yield* publishing.remove(name)
    // They could publish nothing now, and need not run to find that out.
    for (const { job } of pending) yield* unless("conflict")(jobs.cancel(job.id, "The graph was removed."))
    yield* Effect.annotateLogs(Effect.logInfo("Graph removed"), { graph: name })
    return { name }
  })

  yield* answer(nats, SUBJECTS.limits, Nothing, () => admission.limits)
  yield* answer(nats, SUBJECTS.submit, SubmitRequest, admission.submit)
  yield* answer(nats, SUBJECTS.update, UpdateRequest, admission.update)
  yield* answer(nats, SUBJECTS.cancel, ById, ({ id }) => jobs.cancel(id))
  yield* answer(nats, SUBJECTS.status, ById, ({ id }) =>
    Effect.flatMap(jobs.find(id), (job) => (job === undefined ? noSuchJob(id) : Effect.succeed(job))),
  )
  yield* answer(nats, SUBJECTS.jobs, PageRequest, ({ after }) =>
    Effect.flatMap(ledger.keys, (ids) => page(ids, after, jobs.find)),
  )
  yield* answer(nats, SUBJECTS.graphs, PageRequest, ({ after }) =>
    Effect.flatMap(catalog.keys, (names) => page(names, after, publishing.describe)),
  )
  yield* answer(nats, SUBJECTS.rollback, ByName, ({ name }) => rollBack(name))
  yield* answer(nats, SUBJECTS.remove, ByName, ({ name }) => remove(name))
})
