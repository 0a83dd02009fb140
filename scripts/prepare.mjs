// npm runs this before it packs the project, also when it installs from a git URL.
import { lstatSync, mkdirSync, realpathSync, unlinkSync } from "node:fs"
import { join } from "node:path"

const { npm_execpath, npm_config_global, npm_config_global_prefix, npm_package_name, _PACOTE_NO_PREPARE_ } = process.env

/**
 * To prepare a git dependency, npm runs `npm install` in a temporary clone. Under `-g` that install is global as well,
 * and links the clone into the prefix. The package would then be unpacked through the link and vanish with the clone.
 */
function replaceLinkToTemporaryClone() {
  const installed = join(npm_config_global_prefix, "lib", "node_modules", npm_package_name)
  if (!lstatSync(installed, { throwIfNoEntry: false })?.isSymbolicLink()) return
  if (realpathSync(installed) !== realpathSync(".")) return
  unlinkSync(installed)
  mkdirSync(installed)
}

// pnpm runs `prepare` too, in the middle of the set-up.
if (!npm_execpath?.includes("pnpm")) {
  await import("./setup.mjs")
  const isTemporaryClone = process.cwd().includes(join("_cacache", "tmp", "git-clone"))
  if (isTemporaryClone && npm_config_global === "true" && !_PACOTE_NO_PREPARE_) replaceLinkToTemporaryClone()
}
