// Compiles the SIMD kernels and embeds them in a module, so that core loads them with no file system.
import { writeFileSync } from "node:fs"
import asc from "assemblyscript/asc"

const COMMON = "-O3 --shrinkLevel 0 --noAssert --runtime stub --importMemory --noExportMemory --enable simd,threads"

async function compile(name, ...options) {
  let binary
  const { error, stderr } = await asc.main(
    [`packages/core/assembly/${name}.ts`, "--outFile", "kernel.wasm", ...COMMON.split(" "), ...options],
    {
      writeFile: (_name, contents) => {
        binary = contents
      },
    },
  )
  if (error) throw new Error(`The SIMD kernel ${name}.ts does not compile:\n${stderr}`)
  // Kernels lay out their memory from address 0, so they would overwrite what the compiler keeps there.
  const probe = new WebAssembly.Memory({ initial: 1, maximum: 65536, shared: options.includes("--sharedMemory") })
  new WebAssembly.Instance(new WebAssembly.Module(binary), { env: { memory: probe } })
  if (new Uint8Array(probe.buffer).some(Boolean))
    throw new Error(`${name}.ts has static data, such as an arrow function.`)
  return Buffer.from(binary).toString("base64")
}

// A module takes either a shared memory or a private one, never both.
const kernels = {
  PRIVATE_LOOKUP: await compile("lookup"),
  SHARED_LOOKUP: await compile("lookup", "--sharedMemory", "--maximumMemory", "65536"),
  SPLIT: await compile("split"),
  SWEEP: await compile("sweep"),
  DERIVE: await compile("derive"),
  SEARCH: await compile("search"),
  PACK: await compile("pack"),
  MATRIX: await compile("matrix"),
}
const lines = Object.entries(kernels).map(([name, base64]) => `export const ${name}_BASE64: string = "${base64}"\n`)
writeFileSync("packages/core/src/support/kernels.generated.ts", lines.join(""))
