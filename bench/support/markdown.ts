export type Cell = string | number

export function table(header: ReadonlyArray<string>, rows: ReadonlyArray<ReadonlyArray<Cell>>): string {
  return [header, header.map(() => "---"), ...rows].map((row) => `| ${row.join(" | ")} |`).join("\n")
}

export const paragraphs = (...parts: ReadonlyArray<string>): string => parts.filter((part) => part !== "").join("\n\n")

/** What was not measured is a dash. */
const shown = (value: number | undefined, show: (known: number) => string): string =>
  value === undefined || Number.isNaN(value) ? "–" : show(value)

export const time = (seconds: number | undefined): string => shown(seconds, (s) => `${s.toFixed(s < 10 ? 2 : 1)} s`)
export const mebibytes = (bytes: number | undefined): string =>
  shown(bytes, (b) => `${(b / 2 ** 20).toFixed(b < 10 * 2 ** 20 ? 2 : 0)} MiB`)
export const nanoseconds = (ns: number | undefined): string => shown(ns, (n) => `${n.toFixed(0)} ns`)
export const ratio = (a: number | undefined, b: number | undefined): string =>
  shown(Number(a) / Number(b), (r) => `${r.toFixed(r < 10 ? 2 : 1)}×`)
export const whole = (count: number): string => count.toLocaleString("en-US")
