import { type CsvLayout, findLayout, fitsHeader, namedWidth, nameOfDelimiter, sampleOf } from './layout.js';
import { CsvParser, NO_DELIMITER, type Row } from './parser.js';
import { isEmptyRow } from '../header.js';
import { fileError, LIMITS, type RowSink, rowTooLong, type Source } from '../source.js';
import { TableReader } from '../table-reader.js';

const SAMPLE_CHARS = 1 << 20;
const QUOTE_REMEDY = 'Put the whole cell in quotes and double each quote inside it.';

/** Two stray quotes make valid CSV of the rows between them. Such rows start with an id and the delimiter. */
function holdsRows(cell: string, delimiter: string): boolean {
  if (delimiter === NO_DELIMITER) return false;
  const starts = delimiter === '\t' ? /[\r\n][^\t\r\n]+(\t)/g : /[\r\n][\w-]{0,40}\d(\W)(?!\d{3}\b| )/g;
  for (const [, next] of cell.matchAll(starts)) if (next === delimiter) return true;
  return false;
}

/** Reads delimited text, piece by piece. A row that does not fit the header stops it. */
export class CsvReader {
  readonly #source: Source;
  readonly #sink: RowSink;
  #start = '';
  #sampleAt = SAMPLE_CHARS;
  #parse: ((text: string, isLast: boolean) => void) | undefined;

  constructor(source: Source, sink: RowSink) {
    this.#source = source;
    this.#sink = sink;
  }

  read(text: string, isLast: boolean): void {
    if (this.#parse) return this.#parse(text, isLast);
    this.#start += text;
    if (!isLast && this.#start.length < this.#sampleAt) return;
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
      this.#parse = this.#begin(layout, sample.linesAbove);
      this.#parse(sample.text, isLast);
    } else if (!isLast) {
      throw rowTooLong(path, 1, 'Check that this is a CSV file.');
    } else if (options.skip && sample.text.trim()) {
      throw fileError(path, null, `--skip ${options.skip} leaves no header. Give a smaller number.`);
    }
  }

  #begin(layout: CsvLayout, linesAbove: number): (text: string, isLast: boolean) => void {
    const { delimiter, header, above, score } = layout;
    if (header.cells.some((cell) => cell?.includes('\0'))) {
      const remedy = this.#source.hasFlags ? ' If it is, name its encoding with --encoding.' : '';
      throw fileError(this.#source.path, header.line, `this does not look like a text file.${remedy}`);
    }
    this.#checkQuotes(header, delimiter);
    if (layout.isDoubtful) {
      const remedy = 'If this line is a title, give --skip; if it is the header, name it with --text.';
      this.#source.warn(`read as the header of a single column. ${remedy}`, header.line);
    }
    const table = new TableReader(this.#source, this.#sink, header, above, score === 0 && !layout.isDoubtful);
    const parser = new CsvParser(delimiter, linesAbove, layout.isSpaced);
    const named = namedWidth(header);
    const onRow = (row: Row): void => {
      if (row.index <= header.index) return;
      if (row.fault || row.spansLines) this.#checkQuotes(row, delimiter);
      if (!fitsHeader(row, header, named) && !isEmptyRow(row)) throw this.#misfit(row, layout);
      if (
        score > 0 &&
        row.cells[0] === header.cells[0] &&
        row.cells.every((cell, at) => cell === header.cells[at])
      ) {
        this.#source.warn('the header comes again, and is kept as a row.', row.line);
      }
      table.add(row);
    };
    return (text, isLast) => {
      parser.parse(text, isLast, onRow);
      const { excess } = parser;
      if (excess?.of === 'cells') {
        throw fileError(
          this.#source.path,
          excess.line,
          `the row has over ${LIMITS.rowCells} cells. ${QUOTE_REMEDY}`,
        );
      }
      if (excess) throw rowTooLong(this.#source.path, excess.line, 'Look for a quote that is never closed.');
    };
  }

  #checkQuotes({ cells, fault, line }: Row, delimiter: string): void {
    // Many programs write tab-separated files without any quoting.
    if (fault === 'inner' || (fault && delimiter === '\t')) {
      this.#source.warn('a cell starts with a quote but is not quoted as CSV; it is kept as written.', line);
    } else if (fault) {
      const cause = fault === 'unclosed' ? 'is never closed' : 'does not close at the end of its cell';
      throw fileError(this.#source.path, line, `a quote opens here and ${cause}. ${QUOTE_REMEDY}`);
    } else if (cells.some((cell) => cell !== null && holdsRows(cell, delimiter))) {
      const doubt = 'a quoted cell spans lines that look like rows, and is read as one text';
      this.#source.warn(`${doubt}. If they are rows, a quote on this line is stray.`, line);
    }
  }

  #misfit({ cells, line, fault }: Row, { header, delimiter }: CsvLayout): Error {
    const name = nameOfDelimiter(delimiter);
    const count = `${cells.length} ${cells.length === 1 ? 'cell' : 'cells'}`;
    const remedy = fault
      ? QUOTE_REMEDY
      : cells.length > header.cells.length
        ? `Put quotes around text that holds a ${name}.`
        : 'Add the missing cells, or put quotes around text that holds a line break.';
    const flags = this.#source.hasFlags ? ' If the header was misread, give --delimiter or --skip.' : '';
    return fileError(
      this.#source.path,
      line,
      `the row has ${count}, but the header on line ${header.line} has ${header.cells.length}.\n${remedy}${flags}`,
    );
  }
}
