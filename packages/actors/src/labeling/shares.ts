import type { Hand } from "@hublabel/core"
import * as Effect from "effect/Effect"
import type { Peers } from "../cluster/exchange/exchange.ts"
import type { ExchangeError } from "../cluster/exchange/exchange-error.ts"
import type { Pace } from "./crew.ts"

/** With less work than this on some node, a phase times its messages rather than the node. */
const MEASURABLE_WORK = 20_000
/** A measurement loses half of its weight to a new one that took this long. */
const HALF_LIFE_MILLIS = 1000
/** Timing is noisy, so a node within this factor of the typical one counts as equal to it. */
const TOLERANCE = 1.6
const WIDEST_FACTOR = 8
/** Where nodes differ, a hand has this many items for the typical one. */
const ITEMS_PER_NODE = 8

/** The higher of the two in the middle. */
const median = (values: ReadonlyArray<number>): number => values.toSorted((a, b) => a - b)[values.length >> 1]

/** Divides work by the speeds that the nodes have shown. All learn from the same notes, so all divide alike. */
export class Shares {
  /** Each node's, where the typical one has 1. */
  speeds: ReadonlyArray<number>
  /** This node's items. Equal nodes take turns, as in the paper. */
  hand: Hand
  private readonly peers: Peers
  private readonly takePace: (() => Pace) | undefined
  /** An average for each node, and the time that it stands for. */
  private measured: ReadonlyArray<{ readonly speed: number; readonly millis: number }>

  /** Without a way to take this node's pace, shares stay equal. */
  constructor(peers: Peers, takePace?: () => Pace) {
    this.peers = peers
    this.takePace = takePace
    this.speeds = new Array(peers.nodes).fill(1)
    this.measured = this.speeds.map((speed) => ({ speed, millis: 0 }))
    this.hand = this.deal()
  }

  /** An all-gather that also compares the nodes' pace since the last one. */
  allGather<A>(value: A, pace = this.takePace?.()): Effect.Effect<A[], ExchangeError> {
    return Effect.map(this.peers.allGather({ value, pace }), (notes) => {
      if (this.takePace !== undefined) this.learn(notes.map((note) => note.pace as Pace))
      return notes.map((note) => note.value)
    })
  }

  /** Cuts so many items into one run for each node, and gives each item's node. */
  runs(items: number): Uint16Array {
    const owners = new Uint16Array(items)
    const total = this.speeds.reduce((sum, speed) => sum + speed)
    let before = 0
    for (const [node, speed] of this.speeds.entries()) {
      owners.fill(node, Math.round((items * before) / total))
      before += speed
    }
    return owners
  }

  private learn(paces: ReadonlyArray<Pace>): void {
    if (paces.some(({ work, millis }) => work < MEASURABLE_WORK || millis <= 0)) return
    // Kinds of work differ in cost, so only the rates within one phase are compared.
    const rates = paces.map(({ work, millis }) => work / millis)
    const typical = median(rates)
    // Plain arithmetic alone, whose result is the same on every processor.
    this.measured = this.measured.map((old, node) => {
      const { millis } = paces[node]
      const speed = Math.min(WIDEST_FACTOR, Math.max(1 / WIDEST_FACTOR, rates[node] / typical))
      const kept = (old.millis * HALF_LIFE_MILLIS) / (HALF_LIFE_MILLIS + millis)
      return { speed: (old.speed * kept + speed * millis) / (kept + millis), millis: kept + millis }
    })
    const speeds = this.measured.map(({ speed }) => {
      return speed * TOLERANCE > 1 && speed < TOLERANCE ? 1 : Math.round(speed * ITEMS_PER_NODE) / ITEMS_PER_NODE
    })
    if (speeds.every((speed, node) => speed === this.speeds[node])) return
    this.speeds = speeds
    this.hand = this.deal()
  }

  /** Spreads each node's turns evenly over the pattern. */
  private deal(): Hand {
    const items = this.speeds.every((speed) => speed === 1) ? 1 : ITEMS_PER_NODE
    const turns = this.speeds.flatMap((speed, node) =>
      Array.from({ length: speed * items }, (_, turn) => ({ node, at: (turn + 0.5) / speed })),
    )
    return Uint8Array.from(
      turns.sort((a, b) => a.at - b.at),
      ({ node }) => Number(node === this.peers.node),
    )
  }
}
