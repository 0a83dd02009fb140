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
 * A step takes a third of the time that is left, unless it `isLast`. Only a node that would run out of work in it takes
 * more, since a guess of what the rest costs is better later. A handover must save its giver `leastWork`.
 */
export function nextStep(backlogs: ReadonlyArray<Backlog>, isLast: boolean, longest: number, leastWork: number): Step {
  const works = backlogs.map(({ vertices, cost }) => vertices * cost)
  const timeLeft = sum(works) / sum(backlogs.map(({ speed }) => speed))
  const time = isLast ? longest : Math.min(longest, timeLeft / 3)
  const handovers: Handover[] = []
  const excess = backlogs.map(({ speed }, node) => works[node] - timeLeft * speed)
  const takers = [...backlogs.keys()].filter((node) => works[node] < time * backlogs[node].speed && excess[node] < 0)
  for (const to of takers.sort((a, b) => excess[a] - excess[b])) {
    for (;;) {
      const lateness = excess.map((work, node) => work / backlogs[node].speed)
      const from = lateness.indexOf(Math.max(...lateness))
      const { cost, speed } = backlogs[from]
      const vertices = Math.floor(Math.min(excess[from], -excess[to]) / cost)
      if (vertices < 1 || (vertices * cost) / speed <= leastWork) break
      handovers.push({ from, to, vertices })
      excess[from] -= vertices * cost
      excess[to] += vertices * cost
    }
  }
  return { time, handovers }
}
