import * as Effect from "effect/Effect"
import type { DaemonError, Outcome } from "../daemon-error.ts"
import type { Page } from "./requests.ts"

const PAGE_ITEMS = 100
/** Fits a server whose `max_payload` is 64 kB. */
const PAGE_BYTES = 48 << 10

/** The items whose keys sort after `after`, as many as fit a reply. `load` leaves a key out with `undefined`. */
export const page = Effect.fnUntraced(function* <A>(
  keys: ReadonlyArray<string>,
  after: string | undefined,
  load: (key: string) => Outcome<A | undefined>,
): Effect.fn.Return<Page<A>, DaemonError> {
  const left = keys.filter((key) => after === undefined || key > after).sort()
  const loaded = yield* Effect.forEach(left.slice(0, PAGE_ITEMS), load, { concurrency: 8 })
  let taken = 0
  for (let bytes = 0; taken < loaded.length; taken++) {
    bytes += Buffer.byteLength(JSON.stringify(loaded[taken] ?? null))
    if (bytes > PAGE_BYTES && taken > 0) break
  }
  const items = loaded.slice(0, taken).filter((item) => item !== undefined)
  return { items, next: taken < left.length ? left[taken - 1] : null }
})
