/**
 * A DIMACS file of a square grid whose streets all have the length `block`. So every distance is known, and tells
 * which version of a graph gave it.
 */
export function city(side: number, block: number): Uint8Array {
  const arcs: string[] = []
  for (let vertex = 1; vertex <= side * side; vertex++) {
    for (const next of [vertex % side === 0 ? Infinity : vertex + 1, vertex + side]) {
      if (next <= side * side) arcs.push(`a ${vertex} ${next} ${block}\n`, `a ${next} ${vertex} ${block}\n`)
    }
  }
  return Buffer.from(`p sp ${side * side} ${arcs.length}\n${arcs.join("")}`)
}

/** In blocks. */
export const cityDistance = (side: number, from: number, to: number): number =>
  Math.abs(((from - 1) % side) - ((to - 1) % side)) +
  Math.abs(Math.floor((from - 1) / side) - Math.floor((to - 1) / side))
