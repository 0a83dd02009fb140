import { join } from "node:path"

/** The index in a version's directory: one file, or the directory itself for the shards of a cluster build. */
export const indexPath = (directory: string, nodes: number): string =>
  nodes === 1 ? join(directory, "index.hl") : directory
