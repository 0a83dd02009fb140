/** One panel of a chart. Every series has one value for each category, or undefined where there is none. */
export interface Panel {
  readonly title: string
  readonly categories: ReadonlyArray<string>
  readonly series: ReadonlyArray<ReadonlyArray<number | undefined>>
}

/** Okabe and Ito's colours, which readers with any common colour blindness can tell apart. */
const COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00"]
const PANEL = { width: 320, left: 50, right: 12, top: 58, bottom: 262 }
const HEIGHT = 290

const text = (x: number, y: number, anchor: string, content: string | number): string =>
  `<text x="${x.toFixed(1)}" y="${y.toFixed(1)}" text-anchor="${anchor}">${content}</text>`

/** Panels side by side, on logarithmic scales, as dots that `joined` connects. */
export function chart(legend: ReadonlyArray<string>, panels: ReadonlyArray<Panel>, joined: boolean): string {
  const width = PANEL.width * panels.length
  const keys = legend.map(
    (name, at) =>
      `<circle cx="${20 + 150 * at}" cy="14" r="5" fill="${COLOURS[at]}"/>${text(30 + 150 * at, 18, "start", name)}`,
  )
  const drawn = panels.map(
    (panel, at) => `<g transform="translate(${PANEL.width * at})">\n${drawPanel(panel, joined)}\n</g>`,
  )
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${HEIGHT}" font-family="sans-serif" font-size="11">`,
    `<rect width="${width}" height="${HEIGHT}" fill="white"/>`,
    ...keys,
    ...drawn,
    "</svg>\n",
  ].join("\n")
}

function drawPanel({ title, categories, series }: Panel, joined: boolean): string {
  const values = series.flat().filter((value): value is number => value !== undefined && value > 0)
  const low = Math.floor(Math.log10(Math.min(...values)))
  const high = Math.max(low + 1, Math.ceil(Math.log10(Math.max(...values))))
  const step = (PANEL.width - PANEL.left - PANEL.right) / categories.length
  const x = (category: number): number => PANEL.left + step * (category + 0.5)
  const y = (value: number): number =>
    PANEL.bottom - ((PANEL.bottom - PANEL.top) * (Math.log10(value) - low)) / (high - low)
  const ticks = Array.from({ length: high - low + 1 }, (_, power) => 10 ** (low + power))
    .flatMap((tick) => (high - low > 3 ? [tick] : [tick, 2 * tick, 5 * tick]))
    .filter((tick) => tick <= 10 ** high)
  const grid = ticks.map(
    (tick) =>
      `<path d="M${PANEL.left} ${y(tick).toFixed(1)}H${PANEL.width - PANEL.right}" stroke="#ddd"/>` +
      text(PANEL.left - 5, y(tick) + 4, "end", Number(tick.toPrecision(1))),
  )
  const marks = series.map((line, at) => {
    const points = line.flatMap((value, category) => (value ? [[x(category).toFixed(1), y(value).toFixed(1)]] : []))
    const dots = points.map(([cx, cy]) => `<circle cx="${cx}" cy="${cy}" r="4" fill="${COLOURS[at]}"/>`).join("")
    return joined
      ? `<polyline points="${points.join(" ")}" fill="none" stroke="${COLOURS[at]}" stroke-width="2"/>${dots}`
      : dots
  })
  const labels = categories.map((name, at) => text(x(at), PANEL.bottom + 18, "middle", name))
  return [`<g font-weight="bold">${text(PANEL.width / 2, 44, "middle", title)}</g>`, ...grid, ...labels, ...marks].join(
    "\n",
  )
}
