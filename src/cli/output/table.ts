import type { DuckDBType, DuckDBValue } from '@duckdb/node-api';
import stringWidth from 'string-width';
import { DuckDBTypeId } from '../../db/driver.js';
import type { RowStream } from '../../db/run-script.js';
import { plural } from '../numbers.js';
import { safeForTerminal } from '../terminal.js';
import { asText, isNumeric } from './values.js';

const GAP = '  ';
/** A table that would squeeze a column below this is printed one value a line instead. */
const NARROWEST = 16;
/** The lines that one cell may take on a terminal. */
const MOST_LINES = 4;
/** Where no terminal limits the width, longer cells stick out rather than widen every row. */
const WIDEST_PADDING = 120;

const graphemes = new Intl.Segmenter();

function cellOf(value: DuckDBValue, type: DuckDBType): string {
  const isFraction = type.typeId === DuckDBTypeId.DOUBLE && value !== null && !Number.isInteger(value);
  if (!isFraction) return safeForTerminal(asText(value, type));
  const number = value as number;
  return Math.abs(number) >= 0.01 ? number.toFixed(4) : number.toPrecision(3);
}

/** Measures no further than a screen could show, since a cell may hold megabytes. */
function widthOf(cell: string): number {
  return stringWidth(cell.slice(0, 2000));
}

/** How many UTF-16 units of the text fit in the width; one character at least. */
function fitting(text: string, width: number): number {
  let used = 0;
  for (const { segment, index } of graphemes.segment(text.slice(0, width * 12))) {
    used += stringWidth(segment);
    if (used > width && index > 0) return index;
  }
  return Math.min(text.length, width * 12);
}

/** Lines of at most `width`, broken at spaces where possible. An ellipsis marks a cut. */
function wrap(cell: string, width: number): string[] {
  const lines: string[] = [];
  let rest = cell;
  while (widthOf(rest) > width) {
    if (lines.length === MOST_LINES - 1) return [...lines, `${rest.slice(0, fitting(rest, width - 1))}…`];
    const end = fitting(rest, width);
    const space = rest.lastIndexOf(' ', end);
    lines.push(rest.slice(0, space > 0 ? space : end));
    rest = rest.slice(space > 0 ? space + 1 : end);
  }
  return [...lines, rest];
}

/** Narrows the widest columns of text until all fit; null if they cannot. */
function fitWidths(natural: number[], numeric: boolean[], screen: number): number[] | null {
  for (let most = screen; most >= NARROWEST; most--) {
    const widths = natural.map((width, i) => (numeric[i] ? width : Math.min(width, most)));
    if (widths.reduce((sum, width) => sum + width + GAP.length, -GAP.length) <= screen) return widths;
  }
  return null;
}

function pad(text: string, width: number, toRight: boolean): string {
  const padding = ' '.repeat(Math.max(0, width - widthOf(text)));
  return toRight ? padding + text : text + padding;
}

interface Layout {
  readonly heading: string;
  row(cells: string[]): string;
}

function recordLayout(names: string[], screen: number): Layout {
  const nameWidth = Math.min(Math.max(...names.map(widthOf)), 30);
  const valueWidth = Math.max(screen - nameWidth - GAP.length, NARROWEST);
  const field = (cell: string, i: number): string[] =>
    wrap(cell, valueWidth).map(
      (line, n) => `${pad(n === 0 ? names[i] : '', nameWidth, false)}${GAP}${line}\n`,
    );
  return { heading: '', row: (cells) => `${cells.flatMap(field).join('')}\n` };
}

/** Widths come from the first rows, so that the rest can stream. A number is never cut. */
function layoutFor(names: string[], numeric: boolean[], firstRows: string[][], screen?: number): Layout {
  const natural = names.map((name, i) =>
    Math.max(1, widthOf(name), ...firstRows.map((row) => widthOf(row[i]))),
  );
  const widths = screen
    ? fitWidths(natural, numeric, screen)
    : natural.map((w) => Math.min(w, WIDEST_PADDING));
  if (!widths) return recordLayout(names, screen!);

  // The left side of a keyword in context reads best flush with the keyword.
  const toRight = names.map((name, i) => numeric[i] || (name === 'before' && names[i + 1] === 'keyword'));
  const row = (cells: string[]): string => {
    const wrapped = cells.map((cell, i) =>
      screen && !numeric[i] ? wrap(cell, Math.max(widths[i], NARROWEST)) : [cell],
    );
    const line = (n: number): string =>
      wrapped.map((lines, i) => pad(lines[n] ?? '', widths[i], toRight[i])).join(GAP);
    const height = Math.max(...wrapped.map((lines) => lines.length));
    return Array.from({ length: height }, (_, n) => `${line(n).trimEnd()}\n`).join('');
  };
  return { heading: row(names) + row(widths.map((width) => '─'.repeat(width))), row };
}

/** Aligned columns for people. `screen` is the terminal's width; without one, no cell is wrapped or cut. */
export async function* table(result: RowStream, screen?: number): AsyncGenerator<string[]> {
  const names = result.names.map(safeForTerminal);
  const numeric = result.types.map(isNumeric);
  let layout: Layout | undefined;
  let count = 0;
  for await (const batch of result.batches) {
    const rows = batch.map((row) => row.map((value, i) => cellOf(value, result.types[i])));
    if (!layout) yield [(layout = layoutFor(names, numeric, rows, screen)).heading];
    yield rows.map(layout.row);
    count += rows.length;
  }
  if (!layout) yield [layoutFor(names, numeric, [], screen).heading];
  yield [`(${plural(count, 'row')})\n`];
}

/** The output of EXPLAIN, which DuckDB has drawn already. */
export async function* plan({ batches }: RowStream): AsyncGenerator<string[]> {
  for await (const rows of batches) {
    yield rows.flatMap((row) => String(row.at(-1)).split('\n')).map((line) => `${safeForTerminal(line)}\n`);
  }
}
