// The bytes of an index file. docs/index-format.md is the specification.
import { checksum } from "./checksum.ts"
import type { Tally } from "./digest.ts"
import { damagedIndex, IndexError, newerIndex } from "./index-error.ts"

export const FORMAT_VERSION = 2
export const PREAMBLE_BYTES = 64
/** Small, since a query from disk checks a page for each row that it reads. */
export const PAGE_BYTES = 4096
export const pageBytesOf = (version: number): number => (version === 1 ? 65_536 : PAGE_BYTES)
/** Sections and the metadata are padded to a multiple of this. */
const ALIGNMENT_BYTES = 32
const MAGIC = Uint8Array.from("\x89HUBLBL\n", (char) => char.charCodeAt(0))
const PREAMBLE_CHECKED_BYTES = 48

/** What `hublabel info` prints. For a shard it describes the whole labeling. */
export interface IndexInfo {
  readonly vertices: number
  readonly arcs: number
  readonly directed: boolean
  /** Entries in the labeling, own entries included, one set for a symmetric graph. */
  readonly labels: number
  /** Entries per vertex and direction. */
  readonly averageLabelSize: number
  /** A function of the labeling alone. */
  readonly digest: string
  /** False for paraPLL, whose labeling is exact but has redundant labels. */
  readonly canonical: boolean
  readonly algorithm: string
  readonly order: string
  /** Distances are whole multiples of `10 ** -decimals`. */
  readonly decimals: number
}

/** Each label is in one of the `nodes` shards of a build. */
export interface ShardInfo {
  readonly node: number
  readonly nodes: number
  /** The same for shards that together hold a labeling, and for no others. */
  readonly build: string
  /** A fingerprint of what the nodes agreed to build, and the size of their core. Version 1 has neither. */
  readonly task?: string
  readonly coreVertices?: number
}

/** Version 1 has `entries` and `blocks` in place of `rows` and `rowStarts`. */
export type SectionName =
  | ("rows" | "rowStarts" | "entries" | "blocks" | "order")
  | ("idValues" | "idOffsets" | "idBytes")
  | ("arcOffsets" | "arcHeads" | "arcWeights")

export interface Section {
  readonly position: number
  /** Without padding. */
  readonly bytes: number
  readonly firstPage: number
}

export interface Metadata {
  readonly info: IndexInfo
  readonly shard?: ShardInfo
  /** Of the labels in this file. */
  readonly tally: Tally
  /** Only in version 1. */
  readonly wideEntries?: boolean
  readonly wideWeights: boolean
  readonly distanceBound: number
  /** The first id, when ids are consecutive whole numbers and so have no section. */
  readonly firstId?: number
  readonly sections: Partial<Record<SectionName, Section>>
  readonly checksumsPosition: number
}

export interface Preamble {
  readonly version: number
  readonly fileBytes: number
  readonly metadataPosition: number
  readonly metadataChecksum: number
}

export const aligned = (bytes: number): number => Math.ceil(bytes / ALIGNMENT_BYTES) * ALIGNMENT_BYTES

export function encodePreamble({
  fileBytes,
  metadataPosition,
  metadataChecksum,
}: Omit<Preamble, "version">): Uint8Array {
  const bytes = new Uint8Array(PREAMBLE_BYTES)
  const view = new DataView(bytes.buffer)
  bytes.set(MAGIC)
  view.setUint32(8, FORMAT_VERSION, true)
  view.setUint32(12, metadataChecksum, true)
  view.setBigUint64(16, BigInt(fileBytes), true)
  view.setBigUint64(24, BigInt(metadataPosition), true)
  view.setUint32(PREAMBLE_CHECKED_BYTES, checksum(bytes.subarray(0, PREAMBLE_CHECKED_BYTES), 0), true)
  return bytes
}

/** `bytes` is the start of a file of `size` bytes, as much of the preamble as there is. */
export function decodePreamble(file: string, bytes: Uint8Array, size: number): Preamble {
  if (size === 0 || !bytes.subarray(0, MAGIC.length).every((byte, at) => byte === MAGIC[at])) {
    const what = size === 0 ? "is empty, not" : "is not"
    throw new IndexError(file, "foreign", `${what} a hublabel index. Make one with "hublabel build GRAPH -o INDEX".`)
  }
  const cut = (whole: string): IndexError =>
    new IndexError(file, "cut", `is cut short: it has ${size} of ${whole} bytes. Copy or build it again.`)
  if (size < PREAMBLE_BYTES) throw cut(`at least ${PREAMBLE_BYTES}`)
  const view = new DataView(bytes.buffer, bytes.byteOffset)
  const intact =
    view.getUint32(PREAMBLE_CHECKED_BYTES, true) === checksum(bytes.subarray(0, PREAMBLE_CHECKED_BYTES), 0) &&
    bytes.subarray(PREAMBLE_CHECKED_BYTES + 4).every((byte) => byte === 0)
  const version = view.getUint32(8, true)
  if (!intact || version === 0) throw damagedIndex(file, "its header fails its checksum")
  if (version > FORMAT_VERSION) throw newerIndex(file, version, FORMAT_VERSION)
  const fileBytes = Number(view.getBigUint64(16, true))
  if (size < fileBytes) throw cut(String(fileBytes))
  if (size > fileBytes) throw damagedIndex(file, `${size - fileBytes} bytes follow its end`)
  return {
    version,
    fileBytes,
    metadataPosition: Number(view.getBigUint64(24, true)),
    metadataChecksum: view.getUint32(12, true),
  }
}
