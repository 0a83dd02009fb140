import { bytesOf } from "@hublabel/core"
import { Packr } from "msgpackr"

/**
 * A value on the wire: the length of its head, the head in MessagePack, then its large typed arrays, each at a
 * multiple of 8. Those are sent from where they lie and read from where they land, which saves a copy at each end.
 * A value that is one typed array has no head: a zero, the array's type, and the array.
 */
export interface Encoded {
  readonly totalBytes: number
  readonly segments: ReadonlyArray<{ readonly offset: number; readonly bytes: Uint8Array }>
}

/** Below this, a frame of its own costs an array more than a copy does. */
const LARGE_BYTES = 64 * 1024
const LENGTH_BYTES = 4
const BARE_AT = 8

const arrayTypes = [
  Uint8Array,
  Int8Array,
  Uint16Array,
  Int16Array,
  Uint32Array,
  Int32Array,
  Float32Array,
  Float64Array,
  BigUint64Array,
  BigInt64Array,
] as const

type Path = Array<string | number>
/** Where a large array belongs in the head, its index in `arrayTypes`, and its size. */
type Attachment = readonly [path: Path, type: number, byteLength: number]
type Container = Record<string | number, unknown>

const packr = new Packr({ moreTypes: true })

const typeOf = (item: unknown): number => arrayTypes.findIndex((type) => item instanceof type)

export function encode(value: unknown): Encoded {
  const type = typeOf(value)
  if (type < 0 || !ArrayBuffer.isView(value)) return withHead(value)
  const isSmall = value.byteLength < LARGE_BYTES
  const head = Buffer.allocUnsafe(BARE_AT + (isSmall ? value.byteLength : 0))
  head.writeUInt32LE(type, head.writeUInt32LE(0))
  if (!isSmall) return laidOut([head, bytesOf(value)])
  // Not through `value.buffer`, which V8 would first have to allocate for a tiny array.
  new arrayTypes[type](head.buffer, head.byteOffset + BARE_AT, (value as Uint8Array).length).set(value as never)
  return laidOut([head])
}

function withHead(value: unknown): Encoded {
  const attachments: Array<Attachment> = []
  const arrays: Array<Uint8Array> = []
  const path: Path = []

  /** `item` without its large arrays. Only the containers that hold one are copied. */
  function detach(item: object): unknown {
    if (ArrayBuffer.isView(item)) {
      const type = item.byteLength < LARGE_BYTES ? -1 : typeOf(item)
      if (type < 0) return item
      attachments.push([[...path], type, item.byteLength])
      arrays.push(bytesOf(item))
      return null
    }
    if (item instanceof SharedArrayBuffer) throw new TypeError("Exchange a typed array, not its SharedArrayBuffer.")
    let copy: object | undefined
    for (const key of Array.isArray(item) ? item.keys() : Object.keys(item)) {
      const child = (item as Container)[key]
      if (typeof child !== "object" || child === null) continue
      path.push(key)
      const detached = detach(child)
      path.pop()
      if (detached === child) continue
      copy ??= Array.isArray(item) ? [...item] : { ...item }
      Reflect.set(copy, key, detached)
    }
    return copy ?? item
  }

  const packed = packr.pack([detach([value]), attachments])
  const head = Buffer.allocUnsafe(LENGTH_BYTES + packed.length)
  head.writeUInt32LE(packed.length)
  head.set(packed, LENGTH_BYTES)
  return laidOut([head, ...arrays])
}

function laidOut(parts: ReadonlyArray<Uint8Array>): Encoded {
  let totalBytes = 0
  const segments = parts.map((bytes) => {
    const offset = aligned(totalBytes)
    totalBytes = offset + bytes.length
    return { offset, bytes }
  })
  return { totalBytes, segments }
}

/** The value in `bytes`. Its large arrays are views of `bytes` where they are aligned there. */
export function decode(bytes: Uint8Array): unknown {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length)
  let end = LENGTH_BYTES + buffer.readUInt32LE()
  if (end === LENGTH_BYTES) return arrayIn(bytes, bytes[LENGTH_BYTES], BARE_AT, bytes.length - BARE_AT)
  const [root, attachments]: [Container, Array<Attachment>] = packr.unpack(buffer.subarray(LENGTH_BYTES, end))
  for (const [path, type, byteLength] of attachments) {
    const parent = path.slice(0, -1).reduce(ownChild, root)
    parent[path[path.length - 1]] = arrayIn(bytes, type, aligned(end), byteLength)
    end = aligned(end) + byteLength
  }
  return root[0]
}

function arrayIn(bytes: Uint8Array, type: number, offset: number, byteLength: number): ArrayBufferView {
  const Type = arrayTypes[type]
  const length = byteLength / Type.BYTES_PER_ELEMENT
  // Past the message lie the bytes of others.
  if (!(Number.isInteger(length) && offset + byteLength <= bytes.length)) throw new RangeError("An array is cut short.")
  const { buffer, byteOffset } = bytes as Uint8Array<ArrayBuffer>
  if ((byteOffset + offset) % Type.BYTES_PER_ELEMENT === 0) return new Type(buffer, byteOffset + offset, length)
  const copy = Buffer.from(bytes.subarray(offset, offset + byteLength))
  return new Type(copy.buffer, copy.byteOffset, length)
}

/** A path comes from the network, and must not lead into a prototype. */
function ownChild(parent: Container, key: string | number): Container {
  if (!Object.hasOwn(parent, key)) throw new RangeError(`An array belongs under "${key}", which is not there.`)
  return parent[key] as Container
}

function aligned(offset: number): number {
  return Math.ceil(offset / 8) * 8
}
