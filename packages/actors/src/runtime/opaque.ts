import * as Schema from "effect/Schema"
import * as SchemaGetter from "effect/SchemaGetter"
import * as Transferable from "effect/workers/Transferable"

/** V8 sends a typed array's offset and size in 32 bits, so one that ends past this arrives cut short, with no error. */
const CLONED_BYTES = 2 ** 32

type TypedArray = ArrayBufferView & { readonly length: number }
type Tree = Record<string | number, unknown>

/** Where in a message a large array is, and what it covers of its buffer. */
interface Span {
  readonly path: ReadonlyArray<string | number>
  readonly byteOffset: number
  readonly length: number
}

interface Parcel<A> {
  readonly value: A
  readonly spans: Span[]
}

/** Plain data from our own code that crosses threads as it is: shared arrays stay shared, and nothing is decoded. */
export function opaque<A>(): Schema.Codec<A> {
  const asItIs = Transferable.schema(
    Schema.declare((_value): _value is Parcel<A> => true),
    () => [],
  )
  return asItIs.pipe(
    Schema.decodeTo(
      Schema.declare((_value): _value is A => true),
      { decode: SchemaGetter.transform(unwrap<A>), encode: SchemaGetter.transform(wrap<A>) },
    ),
  ) as unknown as Schema.Codec<A>
}

function wrap<A>(value: A): Parcel<A> {
  const spans: Span[] = []
  const path: Array<string | number> = []
  const visit = (part: unknown, key: string | number): void => {
    if (typeof part !== "object" || part === null) return
    if (ArrayBuffer.isView(part)) {
      const { byteOffset, byteLength, length } = part as TypedArray
      if (byteOffset + byteLength >= CLONED_BYTES) spans.push({ path: [...path, key], byteOffset, length })
      return
    }
    path.push(key)
    for (const inner of Array.isArray(part) ? part.keys() : Object.keys(part)) visit((part as Tree)[inner], inner)
    path.pop()
  }
  visit(value, "value")
  return { value, spans }
}

function unwrap<A>(parcel: Parcel<A>): A {
  for (const { path, byteOffset, length } of parcel.spans) {
    const holder = path.slice(0, -1).reduce((tree, key) => tree[key] as Tree, parcel as unknown as Tree)
    const key = path[path.length - 1]
    const cut = holder[key] as TypedArray
    holder[key] = Reflect.construct(cut.constructor, [cut.buffer, byteOffset, length])
  }
  return parcel.value
}
