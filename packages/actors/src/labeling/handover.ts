import { sum } from "./node.ts"

/** What a node has still to derive. */
export interface Backlog {
  readonly vertices: number
  /** The work that one of them is expected to take. */
  readonly cost: number
  readonly speed: number
}

export interface Handover {
  readonly from: number
  readonly to: number
  readonly vertices: number
}

export interface Step {
  /** As the work that a node of speed 1 does in it. */
  readonly time: number
  /** What moves before it. */
  readonly handovers: Handover[]
}

/**
 * A step takes a third of the time that is left, unless it `isLast`. Regions change hands only when a node would run out of
 * work in it: a guess of what the rest costs is better later. A giver must save `leastWork`.
 */
export function nextStep(backlogs: ReadonlyArray<Backlog>, isLast: boolean, longest: number, leastWork: number): Step {
  const works = backlogs.map(({ vertices, cost }) => vertices * cost)
  const timeLeft = sum(works) / sum(backlogs.map(({ speed }) => speed))
  const time = isLast ? longest : Math.min(longest, timeLeft / 3)
  const handovers: Handover[] = []
  if (backlogs.every(({ speed }, node) => works[node] >= time * speed)) return { time, handovers }
  const excess = backlogs.map(({ speed }, node) => works[node] - timeLeft * speed)
  for (const [from, { cost, speed }] of backlogs.entries()) {
    while (excess[from] > leastWork * speed) {
      const to = excess.indexOf(Math.min(...excess))
      const vertices = Math.floor(Math.min(excess[from], -excess[to]) / cost)
      if (vertices < 1) break
      handovers.push({ from, to, vertices })
      excess[from] -= vertices * cost
      excess[to] += vertices * cost
    }
  }
  return { time, handovers }
}
