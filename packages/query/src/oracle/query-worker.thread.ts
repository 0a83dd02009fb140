import { serveOnThread } from "@hublabel/actors"
import { queryWorker } from "./query-worker.ts"

serveOnThread(queryWorker)
