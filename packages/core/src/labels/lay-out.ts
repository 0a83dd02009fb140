import { chooseLanes } from "./choose-lanes.ts"
import { bytesInChunk, ChunkWriter, type RowChunk } from "./compact-rows.ts"
import { type Labels, type Lanes, NO_LANES } from "./labels.ts"
import { allocateLabels, MAX_WASM_BYTES } from "./lookup-memory.ts"
import { Splitter, type Survey } from "./splitter.ts"

/** All rows of a labeling, or of a part of one. */
export interface RowSource {
  readonly sides: 1 | 2
  readonly vertices: number
  /** Says that only every nth rank is a hub, as in a shard. It changes no answer. */
  readonly hubStride?: number | undefined
  /** The rows in order, as often as asked. A chunk need last only until the next. */
  readonly chunks: () => Iterable<RowChunk>
}

export interface LayOutOptions {
  /** Whether threads are to share the labels. They are by default. */
  readonly shared?: boolean
  /** For tests and benchmarks: other heads than the measured best, and labels outside WebAssembly's memory. */
  readonly lanes?: (survey: Survey) => Lanes
  readonly maxWasmBytes?: number | undefined
}

const SAMPLED_VERTICES = 1024
/** The sample is split a dozen times, which must not outweigh splitting a small labeling once. */
const LEAST_STEP = 32
/** Of compact rows, between two pauses: about ten milliseconds of work. */
const PAUSE_BYTES = 4 << 20

/**
 * Lays rows out for queries in two passes, with pauses in which a caller can let other work run. The first pass
 * measures them, and finds which top hubs are in a row together. The second splits each into a head and a tail.
 */
export function* layOut(source: RowSource, options: LayOutOptions = {}): Generator<void, Labels> {
  const { sides, vertices, hubStride = 1 } = source
  const { shared = true, maxWasmBytes = MAX_WASM_BYTES } = options
  const rows = vertices * sides
  const splitter = Splitter.tryMake(vertices, hubStride)
  const sample = new ChunkWriter()
  const step = Math.max(LEAST_STEP, Math.ceil(vertices / SAMPLED_VERTICES))
  let compactBytes = 0
  yield* forEachChunk(source, (chunk, firstRow) => {
    splitter?.survey(chunk)
    compactBytes += bytesInChunk(chunk)
    for (let row = 0; row < chunk.ends.length; row++) {
      if (Math.floor((firstRow + row) / sides) % step !== 0) continue
      sample.addEncoded(chunk.bytes.subarray(row === 0 ? 0 : chunk.ends[row - 1], chunk.ends[row]))
    }
    return true
  })

  const survey = splitter?.findings()
  const wide = survey?.wide ?? true
  const fill = function* (lanes: Lanes): Generator<void, Labels | undefined> {
    const sizes = { sides, rows, lanes, wide, longestRow: survey?.longestRow, tailBytes: compactBytes }
    const labels = allocateLabels(sizes, shared, maxWasmBytes)
    const { buffer, headsAt, tailsAt, tailStarts } = labels
    const fits = yield* forEachChunk(source, (chunk, firstRow) => {
      const split = lanes.headBytes > 0 ? splitter?.split(chunk, lanes, wide) : undefined
      const tails = split?.tails ?? chunk
      const start = tailStarts[firstRow]
      if (start + bytesInChunk(tails) > compactBytes) return false
      if (split) copy(split.heads, split.heads.length, buffer, headsAt + firstRow * lanes.headBytes)
      copy(tails.bytes, bytesInChunk(tails), buffer, tailsAt + start)
      for (let row = 0; row < tails.ends.length; row++) tailStarts[firstRow + row + 1] = start + tails.ends[row]
      return true
    })
    return fits ? labels : undefined
  }

  const measured = survey && { survey, sides, rows, compactBytes, sample: sample.take() }
  const lanes = splitter && measured ? (options.lanes?.(survey) ?? chooseLanes(splitter, measured)) : NO_LANES
  // Taking entries out of a row regroups the rest, which on a few rows can make it longer.
  return (yield* fill(lanes)) ?? ((yield* fill(NO_LANES)) as Labels)
}

/** Stops, and returns false, when `visit` does. */
function* forEachChunk(
  source: RowSource,
  visit: (chunk: RowChunk, firstRow: number) => boolean,
): Generator<void, boolean> {
  let firstRow = 0
  let bytes = 0
  for (const chunk of source.chunks()) {
    if (!visit(chunk, firstRow)) return false
    firstRow += chunk.ends.length
    bytes += bytesInChunk(chunk)
    if (bytes < PAUSE_BYTES) continue
    bytes = 0
    yield
  }
  return true
}

let aligning = new Uint8Array(0)

/** V8 copies into shared memory a byte at a time, unless source and target are aligned alike. */
function copy(bytes: Uint8Array, length: number, buffer: ArrayBufferLike, at: number): void {
  let source = bytes.subarray(0, length)
  if ((source.byteOffset - at) % 8 !== 0) {
    if (aligning.length < length + 8) aligning = new Uint8Array(2 * length + 8)
    aligning.set(source, at % 8)
    source = aligning.subarray(at % 8, (at % 8) + length)
  }
  new Uint8Array(buffer, at, length).set(source)
}
