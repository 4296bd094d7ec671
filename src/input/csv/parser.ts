import { type Cell, countLines, LIMITS } from '../source.js';

/** A row as the file has it. An empty cell is null unless it is quoted. */
export interface Row {
  readonly cells: Cell[];
  readonly line: number;
  /** How many rows stand above it, empty ones included. */
  readonly index: number;
  readonly fault?: QuoteFault;
  /** Whether an unquoted value follows a delimiter without a space. */
  readonly isTight?: boolean;
  readonly spansLines?: boolean;
}

/**
 * A cell opens with a quote that is `unclosed`, or that closes before the cell ends: on the same
 * line (`inner`) or on a later one (`runaway`). Such a cell is given as written, up to the next delimiter.
 */
export type QuoteFault = 'inner' | 'runaway' | 'unclosed';

/** Stands for the delimiter of a file that has a single column. */
export const NO_DELIMITER = '\n';

const [LF, CR, SPACE, QUOTE] = [10, 13, 32, 34];

/**
 * Splits text into rows, piece by piece, as RFC 4180 has it, with any mix of line ends. It rejects
 * nothing and drops nothing: judging a row is the caller's job.
 */
export class CsvParser {
  readonly #delimiter: string;
  readonly #isSpaced: boolean;
  #rest = '';
  /** A long row is parsed again only once its text has doubled, which keeps the time linear. */
  #retryAt = 0;
  #isTooWide = false;
  #line: number;
  #index: number;

  /** With `isSpaced`, a space after a delimiter belongs to the delimiter. */
  constructor(delimiter: string, linesAbove: number, isSpaced = false) {
    this.#delimiter = delimiter;
    this.#isSpaced = isSpaced;
    this.#line = linesAbove + 1;
    this.#index = linesAbove;
  }

  /** The limit that the unfinished row has passed, if any. */
  get excess(): { line: number; of: 'cells' | 'characters' } | undefined {
    if (this.#isTooWide) return { line: this.#line, of: 'cells' };
    return this.#rest.length > LIMITS.rowChars ? { line: this.#line, of: 'characters' } : undefined;
  }

  /** Calls `onRow` for each complete row until it returns false. */
  parse(piece: string, isLast: boolean, onRow: (row: Row) => boolean | void): void {
    const text = (this.#rest += piece);
    if (!isLast && text.length < this.#retryAt) return;
    const delimiter = this.#delimiter === NO_DELIMITER ? -1 : this.#delimiter.charCodeAt(0);
    const finder = (char: string): ((from: number) => number) => {
      let found = -1;
      return (from) => {
        if (found < from) found = (text.indexOf(char, from) + 1 || text.length + 1) - 1;
        return found;
      };
    };
    const [nextDelimiter, nextLf, nextCr] = [this.#delimiter, '\n', '\r'].map(finder);
    const skipSpaces = (from: number): number => {
      while (delimiter !== SPACE && text.charCodeAt(from) === SPACE) from++;
      return from;
    };

    let start = 0;
    rows: while (start < text.length) {
      const cells: Cell[] = [];
      let fault: QuoteFault | undefined;
      let lines = 1;
      let isTight = false;
      let at = start;
      for (; ; at++) {
        const lineEnd = Math.min(nextLf(at), nextCr(at));
        const open = skipSpaces(at);
        let isQuoted = false;
        if (text.charCodeAt(open) === QUOTE) {
          let close = text.indexOf('"', open + 1);
          const firstQuote = close;
          while (close >= 0 && text.charCodeAt(close + 1) === QUOTE) close = text.indexOf('"', close + 2);
          const end = close < 0 ? text.length : skipSpaces(close + 1);
          if (end === text.length && !isLast) break rows;
          const next = text.charCodeAt(end);
          isQuoted = close >= 0 && (end === text.length || next === delimiter || next === LF || next === CR);
          if (isQuoted) {
            const value = text.slice(open + 1, close);
            cells.push(close === firstQuote ? value : value.replaceAll('""', '"'));
            if (close > lineEnd) lines += countLines(value);
            at = end;
          } else if (fault === undefined || fault === 'inner') {
            fault = close < 0 ? 'unclosed' : close > lineEnd ? 'runaway' : 'inner';
          }
        }
        if (!isQuoted) {
          const end = Math.min(nextDelimiter(at), lineEnd);
          cells.push(end === at ? null : text.slice(at, end));
          at = end;
        }
        if (text.charCodeAt(at) !== delimiter) break;
        if ((this.#isTooWide = cells.length >= LIMITS.rowCells)) break rows;
        const first = text.charCodeAt(at + 1);
        if (first === SPACE && this.#isSpaced) at++;
        isTight ||= first > SPACE && first !== QUOTE && first !== delimiter;
      }
      const endsInCr = text.charCodeAt(at) === CR;
      if (!isLast && at + Number(endsInCr) >= text.length) break;
      start = at + (endsInCr && text.charCodeAt(at + 1) === LF ? 2 : 1);
      const row = { cells, line: this.#line, index: this.#index++, fault, isTight, spansLines: lines > 1 };
      this.#line += lines;
      if (onRow(row) === false) break;
    }
    this.#rest = text.slice(start);
    this.#retryAt = Math.min(this.#rest.length * 2, LIMITS.rowChars);
  }
}
