import { escapeId, needsEscape } from "./escape.ts"

/** An id as one cell of a CSV row. */
export function csvCell(id: string): string {
  if (needsEscape(id)) return escapeId(id)
  return /[",;]|^[\s\u200b]|[\s\u200b]$/.test(id) ? `"${id.replaceAll('"', '""')}"` : id
}

/** An id as one cell of a tab-separated row. Such rows are split by `cut` and `awk`, so a cell is never quoted. */
export function tsvCell(id: string): string {
  return needsEscape(id) || /^[\s\u200b"]|[\s\u200b]$/.test(id) ? escapeId(id) : id
}
