import { type Arena, allocate } from "./arena.ts"

const BLOCK_ENTRIES = 1 << 14

/** Where one thread puts new rows. It takes whole blocks of an arena, so that threads never write side by side. */
export class RowRoom {
  private readonly arena: Arena
  /** The first word of each block, and the word after it. */
  private readonly blocks: number[] = []
  private taken = 0
  private nextBlock = 0
  private at = 0
  private end = 0

  constructor(arena: Arena) {
    this.arena = arena
  }

  /** The first word of room for `count` entries. Throws `TableFull`. */
  open(count: number): number {
    while (this.at + 2 * count > this.end) this.moveOn(count)
    this.at += 2 * count
    return this.at - 2 * count
  }

  /** Gives up the rows so far, and uses their memory again. */
  rewind(): void {
    this.nextBlock = this.at = this.end = 0
  }

  private moveOn(count: number): void {
    if (this.nextBlock === this.blocks.length) {
      const size = Math.max(count, Math.min(BLOCK_ENTRIES, Math.floor(this.taken / 4)))
      const start = allocate(this.arena, size)
      this.blocks.push(start, start + 2 * size)
      this.taken += size
    }
    this.at = this.blocks[this.nextBlock++]
    this.end = this.blocks[this.nextBlock++]
  }
}
