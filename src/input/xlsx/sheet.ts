import { findHeader, isEmptyRow } from '../header.js';
import { type Cell, fileError, LIMITS, type Row, type RowSink, rowTooLong, type Source } from '../source.js';
import { TableReader } from '../table-reader.js';
import type { Archive, XmlVisitor } from './archive.js';
import { type NumberFormat, plainNumber } from './numbers.js';
import type { SharedStrings } from './shared-strings.js';
import { TextCollector } from './text-collector.js';

/** What the cells of a sheet refer to. */
export interface Lookups {
  readonly strings: SharedStrings;
  readonly formats: readonly NumberFormat[];
}

function columnIndex(reference: string): number {
  let index = 0;
  for (let at = 0; at < 3 && reference.charCodeAt(at) > 64; at++) {
    index = index * 26 + (reference.charCodeAt(at) & 31);
  }
  return index - 1;
}

function rowVisitor(source: Source, { strings, formats }: Lookups, onRow: (row: Row) => void): XmlVisitor {
  const tooLong = (): Error => rowTooLong(source.path, `row ${line}`, 'Shorten it.');
  const collector = new TextCollector(tooLong);
  let cells: Cell[] = [];
  let chars = 0;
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
      const text = strings.get(Number(stored));
      if (text === undefined) throw damaged('a shared string is missing');
      return text;
    }
    if (type !== 'n') return stored;
    if (Math.abs(Number(stored)) >= 1e15) {
      source.warn('a number has more than the 15 digits that Excel keeps. Store long ids as text.', line);
    }
    return (formats[Number(style)] ?? plainNumber)(stored);
  };

  return {
    open(name, attributes) {
      if (name === 'row') [cells, chars, line] = [[], 0, Number(attributes.r) || line + 1];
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
      if ((chars += value?.length ?? 0) > LIMITS.rowChars) throw tooLong();
      const at = cell.r ? columnIndex(cell.r) : cells.length;
      if (value === null && cell.r) return;
      if (at < 0 || at >= LIMITS.rowCells || (cells[at] ?? null) !== null)
        throw damaged('a cell has no place of its own');
      while (cells.length < at) cells.push(null);
      cells[at] = value;
    },
  };
}

const FIRST_ROWS_CHARS = 8_000_000;

/** Whether these first rows are all that may be held to look for a header. */
function areEnough(rows: readonly Row[]): boolean {
  if (rows.length >= LIMITS.headerRows) return true;
  return (
    rows.flatMap(({ cells }) => cells).reduce((sum, cell) => sum + (cell?.length ?? 0), 0) > FIRST_ROWS_CHARS
  );
}

/** The cells of a worksheet's header, from its first rows alone. */
export async function peekHeader(
  archive: Archive,
  part: string,
  lookups: Lookups,
  source: Source,
): Promise<Cell[]> {
  const rows: Row[] = [];
  let isDone = false;
  const visitor = rowVisitor({ ...source, warn() {} }, lookups, (row) => {
    if (isDone || isEmptyRow(row) || row.index < (source.options.skip ?? 0)) return;
    rows.push(row);
    isDone = areEnough(rows);
  });
  await archive.visit(part, LIMITS.xlsxSheetBytes, { ...visitor, isDone: () => isDone });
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
    first
      .splice(0)
      .slice(at + 1)
      .forEach(add);
  };
  const onRow = (row: Row): void => {
    if (isEmptyRow(row)) return;
    if (row.index < skip) hasSkipped = true;
    else if (table) add(row);
    else {
      first.push(row);
      if (areEnough(first)) begin();
    }
  };
  await archive.visit(part, LIMITS.xlsxSheetBytes, rowVisitor(source, lookups, onRow));
  if (!table && first.length > 0) begin();
  if (!table && hasSkipped) {
    throw fileError(source.path, null, `--skip ${skip} leaves no header. Give a smaller number, or --sheet.`);
  }
}
