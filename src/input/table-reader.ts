import { cleanName, isBlank, isEmptyRow, looksLikeData, looksLikeNumber, nameKey } from './header.js';
import { type Cell, excerpt, type Row, type RowSink, type Source } from './source.js';

/** `name`, or else the first of `name_2`, `name_3`... that is free; it is then taken. */
export function claimName(name: string, taken: Set<string>): string {
  let free = name;
  for (let count = 2; taken.has(nameKey(free)); count++) free = `${name}_${count}`;
  taken.add(nameKey(free));
  return free;
}

const TOTAL = /^ *(grand |sub-?)?(totals?|sum|summe|gesamt) *:? *$/i;

/** A spreadsheet's sum has a label, numbers, and nothing where the texts are. */
function looksLikeTotal({ cells }: Row, width: number): boolean {
  if (!TOTAL.test(cells[0] ?? '')) return false;
  const filled = cells.slice(1).filter((cell) => !isBlank(cell));
  return filled.length > 0 && filled.length < width - 1 && filled.every(looksLikeNumber);
}

/** Puts the rows below a header, from a CSV file or a worksheet, into the columns it names. */
export class TableReader {
  readonly #source: Source;
  readonly #sink: RowSink;
  readonly #taken = new Set<string>();
  /** A column without a name gets its position only when a value turns up in it. */
  readonly #positions: (number | undefined)[] = [];
  #emptyLine: number | undefined;

  /** `above` are the rows, none empty, that were taken for a title; with `warnOfData`, a header that looks like data gets a warning. */
  constructor(source: Source, sink: RowSink, header: Row, above: readonly Row[], warnOfData: boolean) {
    this.#source = source;
    this.#sink = sink;
    const names = header.cells.map(cleanName);
    const seen = new Set<string>();
    for (const name of names) this.#taken.add(nameKey(name));
    names.forEach((name, at) => {
      if (name === '') return;
      const unique = seen.has(nameKey(name)) ? claimName(name, this.#taken) : name;
      if (unique !== name)
        source.warn(`the header repeats ${excerpt(name)}; the repeat is called ${excerpt(unique)}.`);
      seen.add(nameKey(name));
      this.#positions[at] = sink.column(unique);
    });

    if (above.length > 0) {
      const count = above.length > 1 ? `${above.length} rows` : 'one row';
      const remedy = source.hasFlags ? ` Give --skip ${header.index} to confirm it, or another number.` : '';
      source.warn(`taken as the header, with ${count} above it left out.${remedy}`, header.line);
    }
    // A list of texts often has no header, and no number in its first row to show it.
    const phrase = names.length === 1 && /[ .!?]/.test(names[0]) ? names[0] : undefined;
    const value = header.cells.find(looksLikeData) ?? phrase;
    if (warnOfData && value && source.options.skip === undefined) {
      const doubt = `taken as the header, though ${excerpt(value)} looks like data`;
      const confirm = source.hasFlags ? `; if it has, --skip ${header.index} says so` : '';
      source.warn(`${doubt}. If the file has no header, add one${confirm}.`, header.line);
    }
  }

  /** Notes a row that holds nothing. Those after the last row of data are not worth a warning. */
  skipEmpty(line: number): void {
    this.#emptyLine ??= line;
  }

  add(row: Row): void {
    if (isEmptyRow(row)) return this.skipEmpty(row.line);
    if (this.#emptyLine !== undefined) this.#source.warn('empty rows are left out.', this.#emptyLine);
    this.#emptyLine = undefined;
    if (looksLikeTotal(row, this.#positions.length))
      this.#source.warn('this row looks like a total, and is kept. If it is one, remove it.', row.line);
    const cells: Cell[] = [];
    for (let at = 0; at < row.cells.length; at++) {
      const cell = row.cells[at];
      if (this.#positions[at] === undefined && isBlank(cell)) continue;
      cells[(this.#positions[at] ??= this.#sink.column(claimName(`column${at + 1}`, this.#taken)))] = cell;
    }
    this.#sink.add(cells, row.line);
  }
}
