// Arcs relaxed and label entries read, on this thread: a measure of work that no clock and no neighbour disturbs.
const counted = new Float64Array(1)

export function countWork(items: number): void {
  counted[0] += items
}

export const workSoFar = (): number => counted[0]
