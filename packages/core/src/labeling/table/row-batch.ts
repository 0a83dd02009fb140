import { isWide, privateWords, sharedWords, type Words } from "../../support/shared-array.ts"

/**
 * Rows of pairs, as they travel between nodes and into checkpoints: a row's number, its count of pairs, the pairs, and
 * so on to the end. Pair `p` of a batch, headers counted, is at word `2 * p` and has bit `p` in a verdict.
 */
export type RowBatch = Words

/** The word after the row whose header is at `header`. */
export const nextHeader = (batch: RowBatch, header: number): number => header + 2 + 2 * batch[header + 1]

export class RowBatchWriter {
  length = 0
  private words: Words
  private header = -1
  private readonly newWords: typeof privateWords

  constructor(wide: boolean, shared = false) {
    this.newWords = shared ? sharedWords : privateWords
    this.words = this.newWords(wide, 1024)
  }

  /** A row's pairs must be added together. */
  add(row: number, first: number, second: number): void {
    this.open(row, 2)
    this.words[this.length++] = first
    this.words[this.length++] = second
    this.words[this.header + 1]++
  }

  addAll(row: number, pairs: Words, start: number, end: number): void {
    if (start === end) return
    this.open(row, end - start)
    const { words } = this
    if (end - start > 128) words.set(pairs.subarray(start, end), this.length)
    else for (let at = start, to = this.length; at < end; at++) words[to++] = pairs[at]
    this.length += end - start
    words[this.header + 1] += (end - start) / 2
  }

  /** Returns the rows so far and starts again. */
  take(): RowBatch {
    return this.lend().slice()
  }

  /** The same with no copy, so the rows last only until the next one is added. */
  lend(): RowBatch {
    const batch = this.words.subarray(0, this.length)
    this.length = 0
    this.header = -1
    return batch
  }

  /** The rows from a word on, which stay as they are until `lend`. */
  since(start: number): RowBatch {
    return this.words.subarray(start, this.length)
  }

  /** Starts a row, which may stay empty, with room for so many words. */
  open(row: number, words: number): void {
    if (this.length + 2 + words > this.words.length) {
      const grown = this.newWords(isWide(this.words), 2 * (this.length + words))
      grown.set(this.words.subarray(0, this.length))
      this.words = grown
    }
    if (this.header >= 0 && this.words[this.header] === row) return
    this.header = this.length
    this.words[this.length++] = row
    this.words[this.length++] = 0
  }
}
