import { type Cell, fileError, type Source } from '../source.js';
import type { Quoting } from './dialect.js';
import { CsvParser, NO_DELIMITER, type CsvRow } from './parser.js';

export const QUOTE_REMEDY = 'Put the whole cell in quotes and double each quote inside it.';
const GIVE_ESCAPE = "give --escape '\\'";

function countOf(part: string, text: string): number {
  let count = 0;
  for (let at = text.indexOf(part); at >= 0; at = text.indexOf(part, at + part.length)) count++;
  return count;
}

/** Notices rows that were written under another way of quoting than they are read with. */
export class QuoteChecks {
  readonly #source: Source;
  readonly #quoting: Quoting;
  readonly #delimiter: string;
  readonly #width: number;
  /** Whether the user has not said what a backslash means. */
  readonly #doubtsBackslash: boolean;
  /** The line of a quoted cell that ended in a backslash, and so may have been cut at an escaped quote. */
  #cutLine: number | undefined;

  constructor(source: Source, quoting: Quoting, delimiter: string, header: CsvRow) {
    this.#source = source;
    this.#quoting = quoting;
    this.#delimiter = delimiter;
    this.#width = header.cells.length;
    this.#doubtsBackslash = source.options.escape === undefined;
    if (source.options.quote === undefined && header.cells.every((cell) => /^ *'.*'$/.test(cell ?? ''))) {
      const remedy = this.#flags(`If they are the file's quotes, give --quote "'".`);
      source.warn(
        `the names stand in apostrophes, which are kept, here and in the rows.${remedy}`,
        header.line,
      );
    }
  }

  /** Throws where the row is certainly misread, and warns where it may be. */
  check(row: CsvRow): void {
    if (row.fault) this.#checkFault(row);
    else if (row.spansLines && this.#source.options.quote === undefined && this.#holdsRows(row)) {
      const doubt = 'a quoted cell spans lines that look like rows, and is read as one text';
      const remedy = this.#flags(
        `Give --quote none if the file has no quoting, or --quote '"' if the text is right.`,
      );
      this.#source.warn(`${doubt}. If they are rows, a quote on this line is stray.${remedy}`, row.line);
    }
    if (row.hasIdleEscape) {
      this.#source.warn(
        'the --escape character stands before one that needs none, so both are kept.',
        row.line,
      );
    }
    if (this.#doubtsBackslash && !row.fault) this.#checkBackslashes(row);
  }

  /** The flag that may make a row fit its header, as a sentence. `before` is the row above it. */
  remedyFor({ written, fault }: CsvRow, before: CsvRow): string {
    const marks = [this.#delimiter, this.#quoting.quote ?? this.#delimiter];
    const hasEscapes = marks.some((mark) => written.includes(`\\${mark}`));
    if (this.#doubtsBackslash && (hasEscapes || written.endsWith('\\') || before.written.endsWith('\\')))
      return this.#flags(`If a backslash is this file's escape, ${GIVE_ESCAPE}.`);
    if (fault) return this.#flags('If the file has no quoting, give --quote none.');
    return this.#flags('If the file was misread, give --delimiter, --skip, --quote or --escape.');
  }

  #flags(sentence: string): string {
    return this.#source.hasFlags ? ` ${sentence}` : '';
  }

  #checkFault({ fault, line, written }: CsvRow): void {
    const isEscaped = this.#doubtsBackslash && written.includes(`\\${this.#quoting.quote}`);
    const escapeRemedy = `If it escapes the quote, as MySQL and Spark write, ${GIVE_ESCAPE}; if not, --escape none.`;
    // Many programs write tab-separated files without any quoting.
    if (this.#delimiter === '\t' || (fault === 'inner' && !isEscaped)) {
      const remedy = isEscaped
        ? `If a backslash escapes quotes, ${GIVE_ESCAPE}; if the file has no quoting, --quote none.`
        : 'If the file has no quoting, give --quote none.';
      const doubt = 'a cell starts with a quote but is not quoted as CSV; it is kept as written.';
      return this.#source.warn(doubt + this.#flags(remedy), line);
    }
    if (isEscaped) {
      const remedy = this.#source.hasFlags ? escapeRemedy : QUOTE_REMEDY;
      throw fileError(this.#source.path, line, `a quoted cell has a backslash before a quote. ${remedy}`);
    }
    const cause = fault === 'unclosed' ? 'is never closed' : 'does not close at the end of its cell';
    const remedy = this.#flags('If the file was written another way, give --quote none or --escape.');
    throw fileError(this.#source.path, line, `a quote opens here and ${cause}.\n${QUOTE_REMEDY}${remedy}`);
  }

  /** Two stray quotes make valid CSV of the rows between them. */
  #holdsRows({ cells, written }: CsvRow): boolean {
    const delimiter = this.#delimiter;
    if (delimiter === NO_DELIMITER) return /\.tsv(\.gz)?$/i.test(this.#source.path);
    const spanning = cells.filter((cell) => cell?.includes(delimiter) && /[\r\n]/.test(cell)) as string[];
    if (delimiter === '\t' || spanning.length === 0) return spanning.length > 0;
    // Prose has a space after a comma, and an amount has three digits.
    const follows = (pattern: RegExp, cell: string): boolean => {
      for (const [, char] of cell.matchAll(pattern)) if (char === delimiter) return true;
      return false;
    };
    if (spanning.some((cell) => follows(/[\r\n][\w-]{0,40}\d(\W)(?!\d{3}\b| )/g, cell))) return true;
    for (const [line] of written.matchAll(/[^\r\n]+/g)) {
      if (countOf(delimiter, line) !== this.#width - 1) return false;
    }
    return spanning.some((cell) => follows(/(\W)(?!\d{3}\b|\s)/g, cell));
  }

  /** A row with escapes may be valid CSV all the same, with other values. */
  #checkBackslashes({ cells, written, line }: CsvRow): void {
    const { quote } = this.#quoting;
    const warn = (doubt: string, at: number): void => {
      const remedy = this.#flags(`If the backslash is an escape, ${GIVE_ESCAPE}; if not, --escape none.`);
      this.#source.warn(`${doubt}, and is kept as written.${remedy}`, at);
    };
    const hasBackslash = written.includes('\\');
    if (hasBackslash && cells.includes('\\N')) warn('a cell is \\N, which may stand for NULL', line);
    if (quote === undefined) return;
    if (hasBackslash && written.includes(`\\${quote}`)) {
      if (this.#escapesEveryQuote(written, quote)) warn('a backslash stands before a quote', line);
      if (cells.some((cell) => cell?.endsWith('\\'))) this.#cutLine = line;
    }
    // The quote that really closed such a cell turns up later, alone at the end of another.
    const endsInLoneQuote = (cell: Cell): boolean =>
      !!cell?.endsWith(quote) && !written.includes(quote + quote);
    if (this.#cutLine !== undefined && cells.some(endsInLoneQuote))
      warn('a backslash stands before a quote', this.#cutLine);
  }

  /** Whether the row can also be read with escapes, and then has one before each quote in its values. */
  #escapesEveryQuote(written: string, quote: string): boolean {
    const rows = new CsvParser(this.#delimiter, 0, { quote, escape: '\\' }).parseAll(written, 1);
    if (rows.length !== 1 || rows[0].fault || rows[0].cells.length !== this.#width) return false;
    const quotes = countOf(quote, rows[0].cells.join(''));
    return quotes > 0 && quotes <= countOf(`\\${quote}`, written);
  }
}
