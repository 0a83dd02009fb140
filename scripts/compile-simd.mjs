// Compiles the SIMD kernel and embeds it in a module, so that core loads it with no file system.
import { readFileSync, writeFileSync } from "node:fs"
import asc from "assemblyscript/asc"

const { error, stderr, binary } = await asc.compileString(readFileSync("packages/core/assembly/lookup.ts", "utf8"), {
  optimizeLevel: 3,
  shrinkLevel: 0,
  noAssert: true,
  runtime: "stub",
  enable: ["simd", "threads"],
  importMemory: true,
  noExportMemory: true,
  sharedMemory: true,
  maximumMemory: 65536,
})
if (error) throw new Error(`The SIMD kernel does not compile:\n${stderr}`)
writeFileSync(
  "packages/core/src/lookup/simd.generated.ts",
  `export const SIMD_BASE64: string = "${Buffer.from(binary).toString("base64")}"\n`,
)
