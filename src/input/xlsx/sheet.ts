import type { Row } from '../csv/parser.js';
import { findHeader, isEmptyRow } from '../header.js';
import { type Cell, fileError, LIMITS, type RowSink, type Source } from '../source.js';
import { TableReader } from '../table-reader.js';
import type { Archive, XmlVisitor } from './archive.js';
import { type NumberFormat, plainNumber } from './numbers.js';

/** What the cells of a sheet refer to. */
export interface Lookups {
  readonly strings: readonly string[];
  readonly formats: readonly NumberFormat[];
}

/** Gathers the text of a cell or a shared string: all its runs, without the phonetic guide. */
export class TextCollector {
  #text: string | null = null;
  #isInside = false;
  #isPhonetic = false;

  open(name: string): void {
    if (name === 'rPh') this.#isPhonetic = true;
    this.#isInside = (name === 't' || name === 'v') && !this.#isPhonetic;
    if (this.#isInside) this.#text ??= '';
  }

  text(text: string): void {
    if (this.#isInside) this.#text += text;
  }

  close(name: string): void {
    if (name === 'rPh') this.#isPhonetic = false;
    this.#isInside = false;
  }

  /** Excel writes a character that XML forbids, or a carriage return, as in `_x000D_`. */
  take(): string | null {
    const text = this.#text;
    this.#text = null;
    return (
      text?.replace(/_x([\dA-F]{4})_/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16))) ?? null
    );
  }
}

function columnIndex(reference: string): number {
  let index = 0;
  for (let at = 0; at < 3 && reference.charCodeAt(at) > 64; at++) {
    index = index * 26 + (reference.charCodeAt(at) & 31);
  }
  return index - 1;
}

function rowVisitor(source: Source, { strings, formats }: Lookups, onRow: (row: Row) => void): XmlVisitor {
  const collector = new TextCollector();
  let cells: Cell[] = [];
  let line = 0;
  let cell: Record<string, string | undefined> = {};
  let isFormula = false;
  const damaged = (cause: string): Error =>
    fileError(source.path, `row ${line}`, `the xlsx file is damaged (${cause}). Save it again.`);

  const valueOf = (stored: string | null): Cell => {
    const { t: type = 'n', s: style = 0 } = cell;
    if (isFormula && (stored === null || (stored === '' && type === 'n'))) {
      source.warn('a formula has no saved result and is read as NULL. Open the workbook and save it.', line);
    }
    if (stored === null || type === 'inlineStr' || type === 'str') return stored;
    if (stored === '') return null;
    if (type === 'b') return stored === '1' || stored === 'true' ? 'TRUE' : 'FALSE';
    if (type === 'd') return stored.replace('T', ' ');
    if (type === 'e') source.warn('a cell holds an error such as #N/A, which is kept as its text.', line);
    if (type === 's') {
      if (strings[Number(stored)] === undefined) throw damaged('a shared string is missing');
      return strings[Number(stored)];
    }
    if (type !== 'n') return stored;
    if (Math.abs(Number(stored)) >= 1e15) {
      source.warn('a number has more than the 15 digits that Excel keeps. Store long ids as text.', line);
    }
    return (formats[Number(style)] ?? plainNumber)(stored);
  };

  return {
    open(name, attributes) {
      if (name === 'row') [cells, line] = [[], Number(attributes.r) || line + 1];
      else if (name === 'c') [cell, isFormula] = [attributes, false];
      else if (name === 'f') isFormula = true;
      else collector.open(name);
    },
    text: (text) => collector.text(text),
    close(name) {
      collector.close(name);
      if (name === 'row') onRow({ cells, line, index: line - 1 });
      if (name !== 'c') return;
      const value = valueOf(collector.take());
      const at = cell.r ? columnIndex(cell.r) : cells.length;
      if (value === null && cell.r) return;
      if (at < 0 || at >= LIMITS.rowCells || (cells[at] ?? null) !== null)
        throw damaged('a cell has no place of its own');
      while (cells.length < at) cells.push(null);
      cells[at] = value;
    },
  };
}

/** The cells of a worksheet's header, from its first rows alone. */
export async function peekHeader(
  archive: Archive,
  part: string,
  lookups: Lookups,
  source: Source,
): Promise<Cell[]> {
  const rows: Row[] = [];
  const visitor = rowVisitor({ ...source, warn() {} }, lookups, (row) => {
    if (!isEmptyRow(row) && row.index >= (source.options.skip ?? 0)) rows.push(row);
  });
  await archive.visit(part, LIMITS.xlsxSheetBytes, {
    ...visitor,
    isDone: () => rows.length >= LIMITS.headerRows,
  });
  return rows.length > 0 ? rows[findHeader(rows, source.options).at].cells : [];
}

/** Reads one worksheet into the sink. */
export async function readSheet(
  archive: Archive,
  part: string,
  lookups: Lookups,
  source: Source,
  sink: RowSink,
): Promise<void> {
  const { skip = 0 } = source.options;
  const first: Row[] = [];
  let table: TableReader | undefined;
  let lastLine = 0;
  let hasSkipped = false;
  const add = (row: Row): void => {
    if (row.line > lastLine + 1) table!.skipEmpty(lastLine + 1);
    lastLine = row.line;
    table!.add(row);
  };
  const begin = (): void => {
    const { at, score } = findHeader(first, source.options);
    table = new TableReader(source, sink, first[at], first.slice(0, at), score === 0);
    lastLine = first[at].line;
    first.slice(at + 1).forEach(add);
  };
  const onRow = (row: Row): void => {
    if (isEmptyRow(row)) return;
    if (row.index < skip) hasSkipped = true;
    else if (table) add(row);
    else if (first.push(row) === LIMITS.headerRows) begin();
  };
  await archive.visit(part, LIMITS.xlsxSheetBytes, rowVisitor(source, lookups, onRow));
  if (!table && first.length > 0) begin();
  if (!table && hasSkipped) {
    throw fileError(source.path, null, `--skip ${skip} leaves no header. Give a smaller number, or --sheet.`);
  }
}
