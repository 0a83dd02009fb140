// Small, because under a tight `ulimit -v` V8 would abort while it compiles the program.
import module from "node:module"
import { extname, isAbsolute, join } from "node:path"
import { addressAdvice, addressRoom } from "@hublabel/actors/address-space"

const room = addressRoom()
if (room < 0) {
  process.stderr.write(`hublabel: ${addressAdvice("hublabel to start", -room)}\n`)
  process.exitCode = 1
} else {
  // Compiling is a quarter of a short command. Node's default place for the cache is one that other users can write.
  const cache = process.env.XDG_CACHE_HOME || join(process.env.HOME ?? "", ".cache")
  if (isAbsolute(cache)) {
    // Threads and child processes learn of it only by the variable.
    process.env.NODE_COMPILE_CACHE ||= join(cache, "hublabel")
    module.enableCompileCache?.(process.env.NODE_COMPILE_CACHE)
  }
  await import(`${new URL(`./program.process${extname(new URL(import.meta.url).pathname)}`, import.meta.url)}`)
}
