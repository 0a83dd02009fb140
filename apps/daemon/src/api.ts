import * as Effect from "effect/Effect"
import type * as Scope from "effect/Scope"
import { lendOrder } from "./build/stage.ts"
import { type DaemonError, unless } from "./daemon-error.ts"
import { Version } from "./graphs/catalog.ts"
import { type Publishing, RestoreRequest } from "./graphs/publishing.ts"
import type { Admission } from "./jobs/admission.ts"
import { unfinishedJobs } from "./jobs/cleanup.ts"
import { cancelJob, findJob, noSuchJob } from "./jobs/job-requests.ts"
import { answer } from "./protocol/answer.ts"
import { checkName } from "./protocol/ids.ts"
import { page } from "./protocol/paging.ts"
import { ById, ByName, Nothing, PageRequest, SubmitRequest } from "./protocol/requests.ts"
import { daemonSubject, SUBJECTS } from "./protocol/subjects.ts"
import type { Site } from "./site.ts"

/** Answers other daemons until the scope closes. */
export const answerPeers = Effect.fnUntraced(function* (
  site: Site,
  publishing: Publishing,
): Effect.fn.Return<void, never, Scope.Scope> {
  const { nats, store } = site
  yield* answer(nats, daemonSubject(store.daemon, "ping"), Nothing, () => Effect.succeed({}))
  yield* answer(nats, daemonSubject(store.daemon, "lend-order"), Version, (version) => lendOrder(site, version))
  yield* answer(nats, daemonSubject(store.daemon, "restore"), RestoreRequest, (request) =>
    Effect.as(Effect.andThen(checkName(request.name), publishing.restore(request)), {}),
  )
})

/** Answers clients until the scope closes. */
export const answerClients = Effect.fnUntraced(function* (
  site: Site,
  publishing: Publishing,
  admission: Admission,
): Effect.fn.Return<void, never, Scope.Scope> {
  const { nats, ledger, catalog } = site

  const rollBack = Effect.fnUntraced(function* (name: string): Effect.fn.Return<object, DaemonError> {
    yield* checkName(name)
    const graph = yield* publishing.rollBack(name)
    yield* Effect.annotateLogs(Effect.logInfo("Graph rolled back"), { graph: name, version: graph.current.version })
    return graph
  })

  const remove = Effect.fnUntraced(function* (name: string): Effect.fn.Return<object, DaemonError> {
    yield* checkName(name)
    const pending = (yield* unfinishedJobs(site)).filter(({ job }) => job.name === name)
    yield* publishing.remove(name)
    // They could publish nothing now, and need not run to find that out.
    for (const { job } of pending) yield* unless("conflict")(cancelJob(site, job.id, "The graph was removed."))
    yield* Effect.annotateLogs(Effect.logInfo("Graph removed"), { graph: name })
    return { name }
  })

  yield* answer(nats, SUBJECTS.limits, Nothing, () => admission.limits)
  yield* answer(nats, SUBJECTS.submit, SubmitRequest, admission.submit)
  yield* answer(nats, SUBJECTS.cancel, ById, ({ id }) => cancelJob(site, id))
  yield* answer(nats, SUBJECTS.status, ById, ({ id }) =>
    Effect.flatMap(findJob(site, id), (job) => (job === undefined ? noSuchJob(id) : Effect.succeed(job))),
  )
  yield* answer(nats, SUBJECTS.jobs, PageRequest, ({ after }) =>
    Effect.flatMap(ledger.keys, (ids) => page(ids, after, (id) => findJob(site, id))),
  )
  yield* answer(nats, SUBJECTS.graphs, PageRequest, ({ after }) =>
    Effect.flatMap(catalog.keys, (names) => page(names, after, publishing.describe)),
  )
  yield* answer(nats, SUBJECTS.rollback, ByName, ({ name }) => rollBack(name))
  yield* answer(nats, SUBJECTS.remove, ByName, ({ name }) => remove(name))
})
