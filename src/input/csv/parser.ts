import { type Cell, countLines, LIMITS, type Row } from '../source.js';
import { CellSyntax } from './cells.js';
import { type Quoting, STANDARD_QUOTING } from './dialect.js';

/** A row as the file has it. An empty cell is null unless it is quoted. */
export interface CsvRow extends Row {
  /** Its text, without the line end. */
  readonly written: string;
  readonly fault?: QuoteFault;
  /** Whether an unquoted value follows a delimiter without a space. */
  readonly isTight?: boolean;
  readonly spansLines?: boolean;
  /** Whether an escape stands before a character that needs none. */
  readonly hasIdleEscape?: boolean;
}

interface ParserOptions extends Quoting {
  /** Whether a space after a delimiter belongs to the delimiter. */
  readonly isSpaced?: boolean;
  /** Whether the escape is an ordinary character outside quotes. */
  readonly escapesInQuotesOnly?: boolean;
}

/**
 * A cell opens with a quote that is `unclosed`, or that closes before the cell ends: on the same
 * line (`inner`) or on a later one (`runaway`). Such a cell is given as written, up to the next delimiter.
 */
export type QuoteFault = 'inner' | 'runaway' | 'unclosed';

/** Stands for the delimiter of a file that has a single column. */
export const NO_DELIMITER = '\n';

const [LF, CR, SPACE] = [10, 13, 32];

/**
 * Splits text into rows, piece by piece, as RFC 4180 has it, with any mix of line ends. It rejects
 * nothing and drops nothing: judging a row is the caller's job.
 */
export class CsvParser {
  readonly #delimiter: string;
  readonly #options: ParserOptions;
  readonly #syntax: CellSyntax;
  #rest = '';
  /** A long row is parsed again only once its text has doubled, which keeps the time linear. */
  #retryAt = 0;
  #isTooWide = false;
  #line: number;
  #index: number;

  constructor(delimiter: string, linesAbove: number, options: ParserOptions = STANDARD_QUOTING) {
    this.#delimiter = delimiter;
    this.#options = options;
    this.#syntax = new CellSyntax(delimiter, options);
    this.#line = linesAbove + 1;
    this.#index = linesAbove;
  }

  /** The limit that the unfinished row has passed, if any. */
  get excess(): { line: number; of: 'cells' | 'characters' } | undefined {
    if (this.#isTooWide) return { line: this.#line, of: 'cells' };
    return this.#rest.length > LIMITS.rowChars ? { line: this.#line, of: 'characters' } : undefined;
  }

  /** The rows of a whole text; none if it has more than `most`. */
  parseAll(text: string, most: number): CsvRow[] {
    const rows: CsvRow[] = [];
    return this.parse(text, true, (row) => rows.push(row) <= most) ? [] : rows;
  }

  /** Calls `onRow` for each complete row. If that returns false, this returns true, and the next call goes on. */
  parse(piece: string, isLast: boolean, onRow: (row: CsvRow) => boolean | void): boolean {
    const text = (this.#rest += piece);
    if (!isLast && text.length < this.#retryAt) return false;
    const syntax = this.#syntax;
    const { isSpaced, escape, escapesInQuotesOnly } = this.#options;
    const hasBareEscapes = escape !== undefined && !escapesInQuotesOnly;
    const quote = this.#options.quote?.charCodeAt(0) ?? -1;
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
    let isPaused = false;
    rows: while (start < text.length && !isPaused) {
      syntax.sawIdleEscape = false;
      const cells: Cell[] = [];
      let fault: QuoteFault | undefined;
      let lines = 1;
      let isTight = false;
      let at = start;
      for (; ; at++) {
        const lineEnd = Math.min(nextLf(at), nextCr(at));
        const open = skipSpaces(at);
        let isQuoted = false;
        if (text.charCodeAt(open) === quote) {
          const close = syntax.closingQuote(text, open);
          const end = close < 0 ? text.length : skipSpaces(close + 1);
          if (end === text.length && !isLast) break rows;
          const next = text.charCodeAt(end);
          isQuoted = close >= 0 && (end === text.length || next === delimiter || next === LF || next === CR);
          if (isQuoted) {
            const value = text.slice(open + 1, close);
            cells.push(syntax.quotedValue(value));
            if (close > lineEnd) lines += countLines(value);
            at = end;
          } else if (fault === undefined || fault === 'inner') {
            fault = close < 0 ? 'unclosed' : close > lineEnd ? 'runaway' : 'inner';
          }
        }
        if (!isQuoted) {
          const end = hasBareEscapes ? syntax.bareEnd(text, at) : Math.min(nextDelimiter(at), lineEnd);
          const value = text.slice(at, end);
          cells.push(syntax.bareValue(value, hasBareEscapes));
          if (end > lineEnd) lines += countLines(value);
          at = end;
        }
        if (text.charCodeAt(at) !== delimiter) break;
        if ((this.#isTooWide = cells.length >= LIMITS.rowCells)) break rows;
        const first = text.charCodeAt(at + 1);
        if (first === SPACE && isSpaced) at++;
        isTight ||= first > SPACE && first !== quote && first !== delimiter;
      }
      const endsInCr = text.charCodeAt(at) === CR;
      if (!isLast && at + Number(endsInCr) >= text.length) break;
      const written = text.slice(start, at);
      start = at + (endsInCr && text.charCodeAt(at + 1) === LF ? 2 : 1);
      const row = {
        cells,
        written,
        line: this.#line,
        index: this.#index++,
        fault,
        isTight,
        spansLines: lines > 1,
        hasIdleEscape: syntax.sawIdleEscape,
      };
      this.#line += lines;
      isPaused = onRow(row) === false;
    }
    this.#rest = text.slice(start);
    this.#retryAt = isPaused ? 0 : Math.min(this.#rest.length * 2, LIMITS.rowChars);
    return isPaused;
  }
}
