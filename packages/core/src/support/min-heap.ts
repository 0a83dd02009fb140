/** A 4-ary heap of items by key. It has no decrease-key: searches push again and skip stale pops. */
export class MinHeap {
  size = 0
  private keys = new Float64Array(1024)
  private items = new Int32Array(1024)

  get minKey(): number {
    return this.keys[0]
  }

  push(key: number, item: number): void {
    if (this.size === this.items.length) this.grow()
    const { keys, items } = this
    let hole = this.size++
    while (hole > 0) {
      const parent = (hole - 1) >> 2
      if (keys[parent] <= key) break
      keys[hole] = keys[parent]
      items[hole] = items[parent]
      hole = parent
    }
    keys[hole] = key
    items[hole] = item
  }

  pop(): number {
    const { keys, items } = this
    const top = items[0]
    const size = --this.size
    const key = keys[size]
    let hole = 0
    for (let first = 1; first < size; first = 4 * hole + 1) {
      // The moved key stays at `size`, so a partial group of children may be padded with it.
      const second = first + 1
      const left = first + +(keys[second] < keys[first])
      const third = Math.min(first + 2, size)
      const fourth = Math.min(first + 3, size)
      const right = third + +(keys[fourth] < keys[third])
      const least = left + (right - left) * +(keys[right] < keys[left])
      if (keys[least] >= key) break
      keys[hole] = keys[least]
      items[hole] = items[least]
      hole = least
    }
    keys[hole] = key
    items[hole] = items[size]
    return top
  }

  private grow(): void {
    const keys = new Float64Array(2 * this.size)
    const items = new Int32Array(2 * this.size)
    keys.set(this.keys)
    items.set(this.items)
    this.keys = keys
    this.items = items
  }
}
