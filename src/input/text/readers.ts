import { findLayout, sampleOf } from '../csv/layout.js';
import { CsvReader } from '../csv/reader.js';
import type { FoundFile } from '../find-files.js';
import { textFormat } from '../formats.js';
import { JsonReader } from '../json/reader.js';
import { fileError, LIMITS, type RowSink, rowTooLong, type Source, type TextReader } from '../source.js';

/** Reads a whole file as one row. */
export class DocumentReader implements TextReader {
  #text = '';

  constructor(
    private readonly source: Source,
    private readonly sink: RowSink,
    private readonly name: string,
  ) {}

  read(text: string, isLast: boolean): boolean {
    this.#text += text;
    if (this.#text.length > LIMITS.rowChars) throw rowTooLong(this.source.path, 1, 'Split the file.');
    if (!isLast) return false;
    const cells: string[] = [];
    cells[this.sink.column('filename')] = this.name;
    cells[this.sink.column('text')] = this.#text;
    this.sink.add(cells);
    return false;
  }
}

/** Excel saves "Unicode Text" and "Tab delimited" tables as .txt. */
function isTable(source: Source, start: string, isAlone: boolean): boolean {
  const { delimiter, skip } = source.options;
  if (delimiter !== undefined || skip !== undefined) return true;
  if (!isAlone) return false;
  try {
    const layout = findLayout(sampleOf(start, false, source), source);
    if (!layout || layout.header.cells.length < 2) return false;
    if (layout.score > 1 || (layout.score > 0 && layout.fit === 1)) return true;
    if (layout.delimiter === '\t' && layout.fit === 1) {
      source.warn('read as one text. If it is a table, give --delimiter tab.');
    }
  } catch {
    // Prose may look like an ambiguous table.
  }
  return false;
}

/** The reader for a text file that begins with `start`. `isAlone` says that no other file is read. */
export function textReaderFor(
  source: Source,
  sink: RowSink,
  file: FoundFile,
  start: string,
  isAlone: boolean,
): TextReader {
  const format = textFormat(file.path, start);
  if (format === 'json') return new JsonReader(source, sink);
  if (format === 'csv' || isTable(source, start, isAlone && file.isNamed)) return new CsvReader(source, sink);
  if (start.includes('\0\0'))
    throw fileError(file.path, null, 'this does not look like a text file. Leave it out.');
  return new DocumentReader(source, sink, file.name);
}
