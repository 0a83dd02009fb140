import type { VertexId } from "@hublabel/core"

/** The vertex numbers of ids. `vertices` may be the memory of `ids`. Throws what `resolve` throws. */
export function numbered(
  ids: ArrayLike<VertexId>,
  resolve: (id: VertexId) => number,
  vertices: Int32Array = new Int32Array(ids.length),
): Int32Array {
  for (let at = 0; at < ids.length; at++) vertices[at] = resolve(ids[at])
  return vertices
}

/** Each vertex once, where it first occurs. */
export const distinct = (vertices: Int32Array): Int32Array => Int32Array.from(new Set(vertices))
