import type { Arcs, Graph } from "../graph/graph.ts"
import { findVertex, idOf, type Require, type VertexId, type VertexIds } from "../graph/vertex-ids.ts"
import type { Labels } from "../labels/labels.ts"
import { type ArrayType, type Words, zeroedArray } from "../support/shared-array.ts"
import type { IndexInfo, Metadata, SectionName } from "./format.ts"
import { type ByteSource, PagedFile } from "./paged-file.ts"
import { StoredRows } from "./stored-rows.ts"

/** All of an index but its labels. Plain data, so it can cross threads. */
export interface IndexBase {
  readonly info: IndexInfo
  readonly graph: Graph
  /** `order[rank]` is a vertex, the most important first. */
  readonly order: Int32Array
}

/** A whole index in memory. */
export interface IndexData extends IndexBase {
  readonly labels: Labels
}

/** Arcs that are read when they are needed: call `require` with a vertex before looking at its arcs. */
export interface LazyArcs extends Arcs {
  readonly require?: (vertex: number) => void
}

type TypedArray = ArrayBufferView & { readonly BYTES_PER_ELEMENT: number }

/** Reads any part of an index on demand. Throws `IndexError`. */
export class IndexReader {
  readonly file: PagedFile
  readonly metadata: Metadata
  readonly source: ByteSource
  readonly rows: StoredRows
  /** Whether what it loads can cross threads uncopied. */
  readonly shared: boolean
  private lazyIds: { readonly ids: VertexIds; readonly require: Require } | undefined

  constructor(source: ByteSource, shared = true) {
    this.file = new PagedFile(source)
    this.metadata = this.file.metadata
    this.source = source
    this.rows = new StoredRows(this.file)
    this.shared = shared
  }

  /** The vertex with this id, or -1. Reads only the pages that a binary search visits. */
  findVertex(id: VertexId): number {
    const { ids, require } = this.idsOnDemand()
    return findVertex(ids, id, require)
  }

  idOf(vertex: number): string {
    const { ids, require } = this.idsOnDemand()
    return idOf(ids, vertex, require)
  }

  ids(): VertexIds {
    return this.idsWith((name, array) => this.file.fill(name, array))
  }

  order(): Int32Array {
    return this.file.fill("order", this.array(Int32Array, this.metadata.info.vertices))
  }

  graph(): Graph {
    const { info, distanceBound } = this.metadata
    const { offsets, heads, weights } = this.blankArcs()
    return {
      vertexCount: info.vertices,
      directed: info.directed,
      decimals: info.decimals,
      distanceBound,
      ids: this.ids(),
      offsets: this.file.fill("arcOffsets", offsets),
      heads: this.file.fill("arcHeads", heads),
      weights: this.file.fill("arcWeights", weights),
    }
  }

  base(): IndexBase {
    return { info: this.metadata.info, graph: this.graph(), order: this.order() }
  }

  /** Pages of the arrays that are never touched cost no memory. */
  arcsOnDemand(): LazyArcs {
    const arcs = this.blankArcs()
    const { offsets, heads, weights } = arcs
    const read = new Set<number>()
    const require = (vertex: number): void => {
      if (read.size === read.add(vertex).size) return
      this.fillPart("arcOffsets", offsets, vertex, vertex + 2)
      this.fillPart("arcHeads", heads, offsets[vertex], offsets[vertex + 1])
      this.fillPart("arcWeights", weights, offsets[vertex], offsets[vertex + 1])
    }
    return { ...arcs, require }
  }

  private blankArcs(): Arcs {
    const { info, wideWeights } = this.metadata
    return {
      offsets: this.array(Int32Array, info.vertices + 1),
      heads: this.array(Int32Array, info.arcs),
      weights: this.array<Words>(wideWeights ? Float64Array : Int32Array, info.arcs),
    }
  }

  private array<A>(type: ArrayType<A>, length: number): A {
    return zeroedArray(type, length, this.shared)
  }

  private fillPart(name: SectionName, array: TypedArray, from: number, to: number): void {
    const size = array.BYTES_PER_ELEMENT
    this.file.fill(name, new Uint8Array(array.buffer, from * size, (to - from) * size), from * size)
  }

  private idsOnDemand(): NonNullable<IndexReader["lazyIds"]> {
    if (this.lazyIds !== undefined) return this.lazyIds
    const names = new Map<TypedArray, SectionName>()
    const ids = this.idsWith((name, array) => {
      names.set(array, name)
      return array
    })
    this.lazyIds = {
      ids,
      require: (array, from, to) => this.fillPart(names.get(array) as SectionName, array, from, to),
    }
    return this.lazyIds
  }

  private idsWith(prepare: <A extends TypedArray>(name: SectionName, array: A) => A): VertexIds {
    const { firstId, sections, info } = this.metadata
    const count = info.vertices
    if (firstId !== undefined) return { kind: "range", count, first: firstId }
    if (sections.idValues)
      return { kind: "integers", count, values: prepare("idValues", this.array(Float64Array, count)) }
    const offsets = prepare("idOffsets", this.array(Uint32Array, count + 1))
    const bytes = prepare("idBytes", this.array(Uint8Array, this.file.section("idBytes").bytes))
    return { kind: "text", count, offsets, bytes }
  }
}
