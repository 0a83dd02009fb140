import { escapeId, needsEscape } from "./escape.ts"

const ID_COLUMN = /^(?:(?:vertex|node|osm)[ _-]?)?ids?$|^(?:vertex|vertices|nodes?)$/i
/** What the list reader would trim or unquote, or take for a comment, an empty cell or Excel's `sep=` line. */
const MARKUP = /^[\s\u200b"#%]|[\s\u200b,;]$|^sep=.$|^$/i

/** Whether a header cell names a column of vertex ids. */
export function isIdColumn(name: string): boolean {
  return ID_COLUMN.test(name)
}

/** An id as one line of an order or vertex list, without the line end. The list readers give back the same id. */
export function listLine(id: string): string {
  const likeHeader = id.split(/[,;]/).some((cell) => isIdColumn(cell.replaceAll('"', "").trim()))
  return likeHeader || MARKUP.test(id) || needsEscape(id) ? escapeId(id) : id
}
