import { isEmptyRow } from '../header.js';
import { fileError, LIMITS, type RowSink, rowTooLong, type Source, type TextReader } from '../source.js';
import { TableReader } from '../table-reader.js';
import { clashWith, DELIMITERS, nameOfDelimiter, type Quoting } from './dialect.js';
import { type CsvLayout, type CsvSample, findLayout, fitsHeader, namedWidth, sampleOf } from './layout.js';
import { CsvParser, type CsvRow, NO_DELIMITER } from './parser.js';
import { QUOTE_REMEDY, QuoteChecks } from './quote-checks.js';

const SAMPLE_CHARS = 1 << 20;

/** Reads delimited text, piece by piece. A row that does not fit the header stops it. */
export class CsvReader implements TextReader {
  readonly #source: Source;
  readonly #sink: RowSink;
  #start = '';
  #sampleAt = SAMPLE_CHARS;
  #parse: TextReader['read'] | undefined;

  constructor(source: Source, sink: RowSink) {
    this.#source = source;
    this.#sink = sink;
  }

  read(text: string, isLast: boolean): boolean {
    if (this.#parse) return this.#parse(text, isLast);
    this.#start += text;
    if (!isLast && this.#start.length < this.#sampleAt) return false;
    const { path, options } = this.#source;
    const sample = sampleOf(this.#start, isLast, this.#source);
    const layout = findLayout(sample, this.#source);
    // The sample grows until it holds a whole row, and once more if that row may be only a title.
    const mayBeTitle =
      layout?.score === 0 && layout.delimiter === NO_DELIMITER && this.#sampleAt === SAMPLE_CHARS;
    if ((!layout || mayBeTitle) && !isLast && this.#start.length <= LIMITS.rowChars) {
      this.#sampleAt = Math.min(this.#start.length * 4, LIMITS.rowChars + 1);
    } else if (layout) {
      this.#start = '';
      this.#parse = this.#begin(layout, sample);
      return this.#parse(sample.text, isLast);
    } else if (!isLast) {
      throw rowTooLong(path, 1, 'Check that this is a CSV file.');
    } else if (options.skip && sample.text.trim()) {
      throw fileError(path, null, `--skip ${options.skip} leaves no header. Give a smaller number.`);
    }
    return false;
  }

  #begin(layout: CsvLayout, { linesAbove, quoting }: CsvSample): TextReader['read'] {
    const { delimiter, header, above, score } = layout;
    const { path, hasFlags } = this.#source;
    this.#checkHeader(layout, quoting);
    const quotes = new QuoteChecks(this.#source, quoting, delimiter, header);
    quotes.check(header);
    const table = new TableReader(this.#source, this.#sink, header, above, score === 0 && !layout.isDoubtful);
    const parser = new CsvParser(delimiter, linesAbove, { ...quoting, isSpaced: layout.isSpaced });
    const named = namedWidth(header);
    let before = header;
    const add = (row: CsvRow): void => {
      quotes.check(row);
      if (!fitsHeader(row, header, named) && !isEmptyRow(row))
        throw this.#misfit(row, layout, quoting, quotes.remedyFor(row, before));
      if (
        score > 0 &&
        row.cells[0] === header.cells[0] &&
        row.cells.every((cell, at) => cell === header.cells[at])
      ) {
        this.#source.warn('the header comes again, and is kept as a row.', row.line);
      }
      table.add((before = row));
    };
    const onRow = (row: CsvRow): boolean => {
      if (row.index <= header.index) return true;
      if (quoting.escape === undefined || row.cells.length === header.cells.length) add(row);
      else this.#withoutBareEscapes(row, layout, quoting).forEach(add);
      return !this.#sink.isFull?.();
    };
    return (text, isLast) => {
      if (parser.parse(text, isLast, onRow)) return true;
      const { excess } = parser;
      if (excess?.of === 'cells')
        throw fileError(path, excess.line, `the row has over ${LIMITS.rowCells} cells. ${QUOTE_REMEDY}`);
      const flag = hasFlags ? ', or give --quote none if the file has no quoting' : '';
      if (excess) throw rowTooLong(path, excess.line, `Look for a quote that is never closed${flag}.`);
      return false;
    };
  }

  #checkHeader({ header, delimiter, isDoubtful }: CsvLayout, quoting: Quoting): void {
    const { path, hasFlags } = this.#source;
    if (header.cells.some((cell) => cell?.includes('\0'))) {
      const remedy = hasFlags ? ' If it is, name its encoding with --encoding.' : '';
      throw fileError(path, header.line, `this does not look like a text file.${remedy}`);
    }
    for (const char of delimiter === NO_DELIMITER ? DELIMITERS.values() : []) {
      const clash = header.written.slice(1, -1).includes(char) && clashWith(char, quoting);
      if (clash) throw fileError(path, header.line, `the header's delimiter ${clash}`);
    }
    if (isDoubtful) {
      const remedy = 'If this line is a title, give --skip; if it is the header, name it with --text.';
      this.#source.warn(`read as the header of a single column. ${remedy}`, header.line);
    }
  }

  /** Spark escapes only inside quotes, so a cell that ends in a backslash seems to run into the next. */
  #withoutBareEscapes(row: CsvRow, { delimiter, header, isSpaced }: CsvLayout, quoting: Quoting): CsvRow[] {
    if (quoting.quote === undefined) return [row];
    const options = { ...quoting, isSpaced, escapesInQuotesOnly: true };
    const rows = new CsvParser(delimiter, row.line - 1, options).parseAll(row.written, LIMITS.rowCells);
    if (rows.length === 0 || rows.some(({ cells }) => cells.length !== header.cells.length)) return [row];
    const guess =
      'a cell without quotes ends in the --escape character, which is kept: only so does the row fit.';
    this.#source.warn(guess, row.line);
    return rows;
  }

  #misfit(
    { cells, line, fault }: CsvRow,
    { header, delimiter }: CsvLayout,
    { quote }: Quoting,
    flags: string,
  ): Error {
    if (cells.length === 1 && cells[0]?.startsWith('```'))
      return fileError(this.#source.path, line, 'this is the fence of a Markdown block. Remove both fences.');
    const name = nameOfDelimiter(delimiter);
    const count = `${cells.length} ${cells.length === 1 ? 'cell' : 'cells'}`;
    const protect = quote === undefined ? 'change' : 'put quotes around';
    const remedy = fault
      ? QUOTE_REMEDY
      : cells.length > header.cells.length
        ? `Remove the extra cells, or ${protect} text that holds a ${name}.`
        : `Add the missing cells, or ${protect} text that holds a line break.`;
    return fileError(
      this.#source.path,
      line,
      `the row has ${count}, but the header on line ${header.line} has ${header.cells.length}.\n${remedy}${flags}`,
    );
  }
}
