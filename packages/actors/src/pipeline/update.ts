import {
  applyChanges,
  type Change,
  type ChangeSummary,
  Changes,
  type ChangesOptions,
  changeListReader,
  changesReader,
  IndexError,
  type IndexInfo,
  InputError,
} from "@hublabel/core"
import * as Duration from "effect/Duration"
import * as Effect from "effect/Effect"
import * as Stream from "effect/Stream"
import { Exchange } from "../cluster/exchange/exchange.ts"
import type { BuildFailure } from "../labeling/build-error.ts"
import { catchThrown } from "../runtime/catch-thrown.ts"
import { unpack } from "../storage/input/chunks.ts"
import { fileOutput, type Output } from "../storage/output.ts"
import { openAnyPart } from "../storage/stored-index.ts"
import type { BuildOptions } from "./build.ts"
import { type BuildReport, buildNode } from "./build-node.ts"
import { type BytesInput, feed, filesAmong, type Items, readBytes } from "./inputs.ts"
import { span } from "./observe.ts"

/** A table with a source, a target and a weight in each row, or the changes themselves. */
export type ChangesInput<E = never, R = never> = (
  | (BytesInput<E, R> & ChangesOptions)
  | { readonly edges: Items<Change, E, R> }
) & {
  /** True takes a change only as written, and false both ways. By default, as the index is directed or symmetric. */
  readonly directed?: boolean | undefined
}

export interface UpdateOptions<E = never, R = never> extends Omit<BuildOptions, "graph" | "order"> {
  /** An index file, or a directory with any of its shards. `output` may be the same file. */
  readonly index: string
  readonly changes: ChangesInput<E, R>
}

/** What an updated index says of itself besides. */
interface UpdatedInfo {
  /** The `averageLabelSize` of the build that chose the order, however many updates ago. */
  readonly orderedLabelSize: number
}

/** What `update --json` prints. */
export interface UpdateReport extends Omit<BuildReport, "reading">, UpdatedInfo {
  readonly changes: ChangeSummary
  readonly labelsBefore: number
  /** `relabel` is from the old index and the changes in memory to the new labels in memory: `apply` and `label`. */
  readonly seconds: BuildReport["seconds"] & Readonly<Record<"apply" | "relabel", number>>
}

/** Labels that have grown by this factor cost every query and update more than a new order costs once. */
const GROWTH_TO_WARN_OF = 1.2

/**
 * Applies changes to the graph inside an index, and labels it again in the index's order, with new vertices last. The
 * result is that of a fresh build in that order. A faulty change fails it before anything is written.
 */
export const update = <E = never, R = never>(
  options: UpdateOptions<E, R>,
): Effect.Effect<UpdateReport, BuildFailure | E, R> =>
  Effect.provide(updateNode(options, fileOutput(options.output, filesAmong(options.changes))), Exchange.layerSolo)

/** One node's part of an update. Each node reads the index and the changes for itself. */
export const updateNode = Effect.fnUntraced(
  function* <E, R>(
    options: Omit<UpdateOptions<E, R>, "output">,
    output: Output,
  ): Effect.fn.Return<UpdateReport, BuildFailure | E, Exchange | R> {
    // The index is read under the output's lock, so that two updates in place cannot lose each other's changes.
    const { reading, seconds, ...report } = yield* buildNode({
      graph: changedGraph(options.index, options.changes),
      order: ({ summary }) => Effect.succeed(summary.order),
      options,
      output,
      onProgress: options.onProgress,
    })
    const { changes, labelsBefore, orderedLabelSize, apply } = reading
    const growth = report.averageLabelSize / orderedLabelSize
    const grown = `The labels have grown by ${Math.round(100 * (growth - 1))}% since the order was chosen, from ${orderedLabelSize.toFixed(2)} to ${report.averageLabelSize.toFixed(2)} a vertex. A build with a new order may pay.`
    return {
      ...report,
      changes: { ...changes, warnings: [...changes.warnings, ...(growth >= GROWTH_TO_WARN_OF ? [grown] : [])] },
      labelsBefore,
      orderedLabelSize,
      seconds: { ...seconds, read: seconds.read - apply, apply, relabel: apply + seconds.label },
    }
  },
  (work) => span("hublabel.update", work),
)

const changedGraph = Effect.fnUntraced(function* <E, R>(index: string, input: ChangesInput<E, R>) {
  const base = yield* Effect.scoped(
    Effect.flatMap(openAnyPart(index), (part) => catchThrown(IndexError, () => part.base())),
  )
  const changes = new Changes(base.graph, input.directed)
  yield* "edges" in input
    ? feed(input.edges, changeListReader(changes))
    : readBytes(input, "the changes", (source) => {
        const reader = changesReader(source.name, changes, input)
        const write = (chunk: Uint8Array): Effect.Effect<void, InputError> =>
          catchThrown(InputError, () => reader.write(chunk))
        return Effect.andThen(
          Stream.runForEach(unpack(source), write),
          catchThrown(InputError, () => reader.end()),
        )
      })
  const [took, { graph, order, summary }] = yield* Effect.timed(Effect.sync(() => applyChanges(changes, base.order)))
  const { labels, averageLabelSize, orderedLabelSize = averageLabelSize }: IndexInfo & Partial<UpdatedInfo> = base.info
  return {
    graph,
    info: { orderedLabelSize } satisfies UpdatedInfo,
    summary: { changes: summary, order, labelsBefore: labels, orderedLabelSize, apply: Duration.toSeconds(took) },
  }
})
