/**
 * `hublabel/core`: synchronous queries on an index in memory. It needs neither Effect nor Node.
 *
 * ```ts
 * const index = openIndex(readFileSync("roads.hl"))
 * index.distance("1", "1000")
 * ```
 */
export * from "@hublabel/core/lookup"
