import type { RowChunk } from "./compact-rows.ts"

/** The start of a head: a bit for each cell of the graph in which the row's tail has a hub. */
export const SIGNATURE_BYTES = 16
/** A 64-bit lane keeps its top two bits clear, and has room for the sum of any two distances. */
export const WIDE_SUM_BITS = 54

/**
 * How the most important hubs lie in the heads of rows. Hubs that are in one row have different lanes, and those that
 * share a lane have different tags, from 1 up. A lane holds `tag << sumBits | ceiling - distance`, or 0 for no hub.
 */
export interface Lanes {
  /** The signature and the lanes. Zero when rows have no head. */
  readonly headBytes: number
  readonly laneBytes: 1 | 2 | 4 | 8
  readonly sumBits: number
  /** Above every distance in a lane. */
  readonly ceiling: number
  /** For each top hub, its lane's place in a head times 65,536, plus its tag. Zero for one that has no lane. */
  readonly places: Int32Array
  /** The hub with a tag in a lane is `hubs[firstHubs[lane] + tag - 1]`. */
  readonly firstHubs: Int32Array
  readonly hubs: Int32Array
  /** Most queries need the tails, so they are fetched together with the heads. */
  readonly eager: boolean
}

const NOTHING = new Int32Array(0)

export const NO_LANES: Lanes = {
  headBytes: 0,
  laneBytes: 1,
  sumBits: 0,
  ceiling: 0,
  places: NOTHING,
  firstHubs: NOTHING,
  hubs: NOTHING,
  eager: true,
}

/**
 * A labeling as it is queried. Plain data, in shared memory where threads are to use it. Only this folder knows it.
 *
 * Row `outRow(v)` holds the hubs that `v` reaches and row `inRow(v)` the hubs that reach `v`; for a symmetric graph
 * they are one row. A row is a head and a tail. Heads have one size, so a query finds them with no look-up, and compares
 * them lane by lane. The tail is a compact row of the other hubs, and is read only if the two signatures overlap.
 */
export interface Labels {
  readonly sides: 1 | 2
  readonly lanes: Lanes
  readonly buffer: ArrayBufferLike
  readonly headsAt: number
  readonly tailsAt: number
  /** Where each tail starts after `tailsAt`, and where the last one ends. */
  readonly tailStarts: Uint32Array | Float64Array
  /** The entries of the longest row, if it is known. */
  readonly longestRow: number | undefined
  /** Whether a distance may pass 31 bits. */
  readonly wide: boolean
  /** Holds `buffer`, when that is in WebAssembly's reach. */
  readonly memory: WebAssembly.Memory | undefined
}

export const outRow = (sides: number, vertex: number): number => vertex * sides
export const inRow = (sides: number, vertex: number): number => vertex * sides + sides - 1

/** The memory that labels take. */
export function labelBytes({ lanes, tailStarts }: Labels): number {
  const rows = tailStarts.length - 1
  return rows * lanes.headBytes + tailStarts.byteLength + tailStarts[rows]
}

/** A chunk as it is, as the labels of as many vertices as it has rows. For rows that were fetched for one query. */
export function labelsOfChunk(chunk: RowChunk): Labels {
  const tailStarts = new Uint32Array(chunk.ends.length + 1)
  tailStarts.set(chunk.ends, 1)
  const { buffer, byteOffset: tailsAt } = chunk.bytes
  const unknown = { longestRow: undefined, wide: true, memory: undefined }
  return { sides: 1, lanes: NO_LANES, buffer, headsAt: 0, tailsAt, tailStarts, ...unknown }
}
