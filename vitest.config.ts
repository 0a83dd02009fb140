import { availableParallelism } from "node:os"
import { resolve } from "node:path"
import { configDefaults, defineConfig } from "vitest/config"

/** These measure their process, or import helpers that tidy up after the file that first loads them. */
const ISOLATED = ["test/**/*.test.ts", "packages/query/**/*.test.ts", "packages/actors/**/memory-budget.test.ts"]

export default defineConfig({
  test: {
    projects: [
      { extends: true, test: { name: "isolated", include: ISOLATED } },
      // A process for each of the other files would cost more than most of their tests do.
      {
        extends: true,
        test: {
          name: "shared",
          include: ["{packages,apps}/**/*.test.ts"],
          exclude: [...configDefaults.exclude, ...ISOLATED],
          isolate: false,
        },
      },
    ],
    // The tests start a thousand processes and threads, each of which would compile the same code.
    env: { NODE_COMPILE_CACHE: resolve("node_modules/.cache/compiled") },
    // Node runs the source as it is, and faster than through Vite's wrapper around every import.
    experimental: { viteModuleRunner: false, nodeLoader: false },
    testTimeout: 120_000,
    hookTimeout: 120_000,
    // Tests mostly wait for processes and servers, so there are two workers more than there are cores.
    maxWorkers: availableParallelism() + 2,
    // The tests of failover wait for elections side by side.
    maxConcurrency: 16,
  },
})
