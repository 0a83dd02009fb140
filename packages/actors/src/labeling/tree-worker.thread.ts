import { serveOnThread } from "../runtime/serve-on-thread.ts"
import { treeWorker } from "./tree-worker.ts"

serveOnThread(treeWorker)
