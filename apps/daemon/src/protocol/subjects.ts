/** What clients ask. One daemon of the queue group answers. */
export const SUBJECTS = {
  submit: "hublabel.jobs.submit",
  update: "hublabel.jobs.update",
  status: "hublabel.jobs.status",
  jobs: "hublabel.jobs.list",
  cancel: "hublabel.jobs.cancel",
  limits: "hublabel.jobs.limits",
  graphs: "hublabel.graphs.list",
  rollback: "hublabel.graphs.rollback",
  remove: "hublabel.graphs.remove",
} as const

/** Carries the job whenever its state or its progress changes. */
export const eventsSubject = (job: string): string => `hublabel.jobs.events.${job}`

/** Any version that serves the name answers. */
export const infoSubject = (name: string): string => `hublabel.graph.${name}.info`

// The rest is among daemons, under one prefix that clients are not granted.

/** A daemon whose store has room for a job. */
export const ROOM_SUBJECT = "hublabel.daemon.room"

export const queueSubject = (job: string): string => `hublabel.daemon.queue.${job}`

/** The actor of a running job. */
export const actorSubject = (job: string, message: "status" | "review"): string =>
  `hublabel.daemon.job.${job}.${message}`

/** One daemon, for what needs its store. */
export const daemonSubject = (daemon: string, message: "ping" | "restore" | "lend-order"): string =>
  `hublabel.daemon.at.${daemon}.${message}`

/** The process that serves one version. */
export const serverSubject = (
  { daemon, job }: { readonly daemon: string; readonly job: string },
  message: "ping" | "review",
): string => `hublabel.daemon.server.${daemon}.${job}.${message}`
