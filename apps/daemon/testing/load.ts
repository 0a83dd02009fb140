import { cityDistance } from "./city.ts"
import type { Session } from "./session.ts"

/** Queries that go on until they are stopped. None is ever sent twice, so a retry cannot hide a failure. */
export interface Load {
  /** Failed requests, and replies that no one version could have given. */
  readonly errors: string[]
  /** The length of a block in each version that has answered. */
  readonly blocks: Set<number>
  /** Gives the number of requests. */
  readonly stop: () => Promise<number>
}

export interface LoadOptions {
  /** A `city` of this side is served under this name. */
  readonly name: string
  readonly side: number
  /** Each waits for its reply and then `pauseMs`, 1 by default, before it asks again. */
  readonly clients: number
  readonly pauseMs?: number
  readonly onReply?: (startMs: number, endMs: number) => void
}

const PAIRS = 8
const MOST_REQUESTS = 2_000_000

export function startLoad({ request }: Session, { name, side, clients, pauseMs = 1, onReply }: LoadOptions): Load {
  const errors: string[] = []
  const blocks = new Set<number>()
  let requests = 0
  let stopped = false

  async function ask(serial: number): Promise<void> {
    const vertex = (salt: number): number => 1 + ((serial * 7919 + salt * salt * 104_729) % (side * side))
    const pairs = [[1, 2], ...Array.from({ length: PAIRS - 1 }, (_, at) => [vertex(2 * at), vertex(2 * at + 1)])]
    const start = performance.now()
    const reply = await request<{ distances?: number[] }>(`hublabel.graph.${name}.distances`, { pairs })
    onReply?.(start, performance.now())
    const { distances = [] } = reply
    const [block] = distances
    if (pairs.every(([from, to], at) => distances[at] === block * cityDistance(side, from, to))) blocks.add(block)
    else errors.push(JSON.stringify(reply))
  }
  const loops = Array.from({ length: clients }, async () => {
    while (!stopped && requests < MOST_REQUESTS) {
      await ask(requests++).catch((error) => errors.push(String(error)))
      await new Promise((resolve) => setTimeout(resolve, pauseMs))
    }
  })
  return {
    errors,
    blocks,
    stop: async () => {
      stopped = true
      await Promise.all(loops)
      return requests
    },
  }
}
