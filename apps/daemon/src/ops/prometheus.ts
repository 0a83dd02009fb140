// Effect's metrics take one observation at a time. Queries are counted in other processes, and arrive as whole buckets.

export type Labels = Readonly<Record<string, string>>

/** JSON escapes what Prometheus wants escaped, and label values hold nothing else that it would touch. */
function labelText(labels: Labels): string {
  const pairs = Object.entries(labels).map(([name, value]) => `${name}=${JSON.stringify(value)}`)
  return pairs.length === 0 ? "" : `{${pairs.join(",")}}`
}

const sample = (name: string, labels: Labels, value: number): string => `${name}${labelText(labels)} ${value}\n`

const heading = (name: string, type: string, help: string): string => `# HELP ${name} ${help}\n# TYPE ${name} ${type}\n`

export function bucketOf(bounds: ReadonlyArray<number>, value: number): number {
  let bucket = 0
  while (bucket < bounds.length && value > bounds[bucket]) bucket++
  return bucket
}

/** A metric that is read off when it is scraped. */
export const gauge = (name: string, help: string, values: ReadonlyArray<readonly [Labels, number]>): string =>
  heading(name, "gauge", help) + values.map(([labels, value]) => sample(name, labels, value)).join("")

/** Some sums for each set of labels. */
abstract class Family {
  protected readonly series = new Map<string, { readonly labels: Labels; readonly sums: number[] }>()
  protected readonly name: string
  protected readonly help: string

  constructor(name: string, help: string) {
    this.name = name
    this.help = help
  }

  protected increase(labels: Labels, amounts: ReadonlyArray<number>): void {
    const key = labelText(labels)
    const before = this.series.get(key)?.sums
    this.series.set(key, { labels, sums: amounts.map((amount, at) => amount + (before?.[at] ?? 0)) })
  }

  forget(label: string, value: string): void {
    for (const [key, { labels }] of this.series) if (labels[label] === value) this.series.delete(key)
  }
}

export class Counter extends Family {
  add(labels: Labels, amount = 1): this {
    this.increase(labels, [amount])
    return this
  }

  text(): string {
    const samples = Array.from(this.series.values(), ({ labels, sums }) => sample(this.name, labels, sums[0]))
    return heading(this.name, "counter", this.help) + samples.join("")
  }
}

export class Histogram extends Family {
  private readonly bounds: ReadonlyArray<number>

  constructor(name: string, help: string, bounds: ReadonlyArray<number>) {
    super(name, help)
    this.bounds = bounds
  }

  observe(labels: Labels, value: number): void {
    const bucket = bucketOf(this.bounds, value)
    this.merge(
      labels,
      Array.from({ length: this.bounds.length + 1 }, (_, at) => Number(at === bucket)),
      value,
    )
  }

  /** `buckets` has a count for each bound, and one for the values past the last. */
  merge(labels: Labels, buckets: ReadonlyArray<number>, sum: number): void {
    this.increase(labels, [sum, ...buckets])
  }

  text(): string {
    let text = heading(this.name, "histogram", this.help)
    for (const { labels, sums } of this.series.values()) {
      const [sum, ...buckets] = sums
      let count = 0
      for (const [at, inBucket] of buckets.entries()) {
        count += inBucket
        text += sample(`${this.name}_bucket`, { ...labels, le: String(this.bounds[at] ?? "+Inf") }, count)
      }
      text += sample(`${this.name}_sum`, labels, sum) + sample(`${this.name}_count`, labels, count)
    }
    return text
  }
}
