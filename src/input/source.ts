import { EnrichError, messageOf } from '../errors.js';

/** How to read files. Each setting applies to the formats that have it. */
export interface FileOptions {
  /** The worksheet of an xlsx file: its name, or its number from 1. */
  readonly sheet?: string | number;
  /** The encoding of text files that have no byte-order mark. */
  readonly encoding?: string;
  /** One character, or `tab`, `comma`, `semicolon` or `pipe`. */
  readonly delimiter?: string;
  /** The character around quoted cells, or `none`. A double quote by default. */
  readonly quote?: string;
  /** The character before a quote, a delimiter or a line break that is part of a cell, or `none`. */
  readonly escape?: string;
  /** How many rows stand above the header, empty ones included. */
  readonly skip?: number;
  /** Columns that the user has named (text, id, keep). They help to find the header. */
  readonly hints?: readonly string[];
}

/** One file as a reader sees it. */
export interface Source {
  /** The path as the user would write it. */
  readonly path: string;
  readonly options: FileOptions;
  /** Whether the user can give `options`, so that a message may suggest one. */
  readonly hasFlags: boolean;
  /** Reports a guess or a doubt. The message does not name the file; a repeated one counts once. */
  warn(message: string, line?: number): void;
}

export type Cell = string | null;

/** A row of a CSV file or a worksheet. */
export interface Row {
  readonly cells: Cell[];
  readonly line: number;
  /** How many rows stand above it, empty ones included. */
  readonly index: number;
}

/** Where a reader puts what it reads. */
export interface RowSink {
  /** The position of a column, which is added if it is new. Letter case does not count. */
  column(name: string): number;
  /** Cells by position; those left out are NULL. */
  add(cells: readonly (Cell | undefined)[], line?: number): void;
  /** Notes that a cell of this column is the JSON of an object or an array. */
  markNested?(position: number): void;
  /** Whether so many rows wait to be stored that a reader should pause. */
  isFull?(): boolean;
}

/** Turns the text of a file into rows, piece by piece. */
export interface TextReader {
  /** Returns true if it paused for a full sink. Empty that, and call again with no more text. */
  read(text: string, isLast: boolean): boolean;
}

export const LIMITS = {
  rowChars: 64_000_000,
  columns: 2000,
  /** The width of a worksheet, to which Excel may pad a row with empty cells. */
  rowCells: 16_384,
  nameChars: 5000,
  jsonDepth: 200,
  /** A header is looked for in this many rows, empty ones apart. */
  headerRows: 50,
  xlsxSheetBytes: 1_000_000_000,
  xlsxStringBytes: 400_000_000,
  xlsxStrings: 20_000_000,
  termsBytes: 200_000_000,
  terms: 5_000_000,
  configBytes: 10_000_000,
} as const;

/** `place` is a line number, or words such as `row 3`. */
export function fileError(path: string, place: number | string | null, message: string): EnrichError {
  const where = place === null ? '' : typeof place === 'number' ? `, line ${place}` : `, ${place}`;
  return new EnrichError('failed', `${printable(path)}${where}: ${message}`);
}

/** A failure of the file system, such as a missing permission. */
export function unreadable(path: string, error: unknown): EnrichError {
  if (error instanceof EnrichError) return error;
  const cause = /^E[A-Z]+: ([^,]+)/.exec(messageOf(error))?.[1] ?? messageOf(error);
  return fileError(path, null, `cannot be read: ${printable(cause)}. Check the path and its permissions.`);
}

export function rowTooLong(path: string, line: number | string, remedy: string): EnrichError {
  const limit = LIMITS.rowChars.toLocaleString('en');
  return fileError(path, line, `the row is longer than the limit of ${limit} characters. ${remedy}`);
}

/** Text from a file without the control characters that a terminal would obey. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, (char) => `\\x${char.charCodeAt(0).toString(16).padStart(2, '0')}`);
}

/** The start of a value, quoted for a message. */
export function excerpt(text: string): string {
  return `"${printable(text.length > 40 ? `${text.slice(0, 40).toWellFormed()}…` : text)}"`;
}

export function excerpts(texts: readonly string[]): string {
  const more = texts.length > 8 ? ` and ${texts.length - 8} more` : '';
  return texts.slice(0, 8).map(excerpt).join(', ') + more;
}

/** A copy of a string that was cut from a larger one, all of which it would otherwise keep in memory. */
export function detached(text: string): string {
  return structuredClone(text);
}

/** How many line ends (LF, CRLF or CR) the text holds. */
export function countLines(text: string): number {
  let count = 0;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) count++;
  for (let at = text.indexOf('\r'); at >= 0; at = text.indexOf('\r', at + 1)) {
    if (text[at + 1] !== '\n') count++;
  }
  return count;
}
