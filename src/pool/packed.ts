/**
 * The packed form of a row's columns, which DuckDB splits several times faster than it parses JSON.
 *
 * A row is a series of parts, each ended by PART_END: one for a scalar or a list of scalars, and one
 * for each field of a list of structs. ITEM_BREAK separates a list's items. A row of NULLs has no parts.
 */
export const ROW_END = 0x1d;
export const PART_END = 0x1e;
export const ITEM_BREAK = 0x1f;

/** Precedes a digit that stands for one of these four bytes (0 for itself), EMPTY, NULL or NO_LIST. */
export const ESCAPE = 0x1c;
export const EMPTY = 'e';
export const NULL = 'n';
export const NO_LIST = 'l';

// eslint-disable-next-line no-control-regex -- these are the bytes above
const RESERVED = /[\x1c-\x1f]/g;
const MARK = String.fromCharCode(ESCAPE);

export const NULL_LIST = MARK + NO_LIST;

export function escaped(value: string | null): string {
  if (!value) return MARK + (value === null ? NULL : EMPTY);
  return value.replace(RESERVED, (char) => MARK + (char.charCodeAt(0) - ESCAPE));
}
