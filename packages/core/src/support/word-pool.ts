import { isWide, privateWords, type Words } from "./shared-array.ts"

/**
 * Lends arrays for one round of work, and the same memory again in the next. A garbage collector would let a hundred
 * megabytes of them pile up, which the process then keeps.
 */
export class WordPool {
  private readonly arrays: Words[] = []
  private lent = 0

  /** The array holds whatever an earlier round left in it. */
  readonly lend = (wide: boolean, length: number): Words => {
    const at = this.lent++
    const old = this.arrays.at(at)
    if (old === undefined || isWide(old) !== wide || old.length < length)
      this.arrays[at] = privateWords(wide, 2 * length)
    return this.arrays[at].subarray(0, length)
  }

  takeBack(): void {
    this.lent = 0
  }
}
