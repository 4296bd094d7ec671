import type { DuckDBAppender, DuckDBConnection } from '@duckdb/node-api';
import { quoteName, quoteTable, type TableName } from '../db/quote.js';
import { nameKey } from './header.js';
import { type AddedColumns, unlessAmong } from './path-columns.js';
import { type Cell, excerpt, fileError, LIMITS, printable, type RowSink } from './source.js';

/** The columns that one file has filled. */
export interface FileSink extends RowSink {
  readonly positions: ReadonlySet<number>;
}

interface WaitingRow {
  readonly cells: readonly (Cell | undefined)[];
  readonly added: readonly Cell[];
}

/** The appender would gather 204,800 rows, however large, in memory that no limit covers. */
const STORE_BYTES = 16 << 20;
/** What DuckDB takes for any cell, NULL too, besides its text. */
const CELL_BYTES = 16;
/** A reader that has got ahead, as after a very long row, pauses at this many cells. */
const WAITING_CELLS = 1 << 19;
/** What a waiting row takes besides its cells. */
const ROW_CELLS = 8;

/** An added column is filled under this name, which no file can have, until the files' own columns are known. */
function interimName(name: string): string {
  return quoteName(` ${name}`);
}

/** A table of VARCHAR columns that grows as readers meet new names. Rows wait in memory until `flush`. */
export class StagingTable {
  /** The files' own columns. */
  readonly names: string[] = [];
  rows = 0;
  readonly #connection: DuckDBConnection;
  readonly #table: TableName;
  readonly #added: AddedColumns;
  readonly #positions = new Map<string, number>();
  readonly #nested = new Set<number>();
  #waiting: WaitingRow[] = [];
  #waitingCells = 0;
  #appender: DuckDBAppender | undefined;
  #width = 0;
  #unstoredBytes = 0;

  constructor(connection: DuckDBConnection, table: TableName, added: AddedColumns) {
    this.#connection = connection;
    this.#table = table;
    this.#added = added;
  }

  /** The columns in which some value is the JSON of an object or an array. */
  get objectColumns(): string[] {
    return this.names.filter((_, at) => this.#nested.has(at));
  }

  /** `unit` is what the file's reader counts. */
  sinkFor(path: string, unit: 'line' | 'row'): FileSink {
    const positions = new Set<number>();
    const fromPath = this.#added.fromPath.map((column) => column.valueIn(path));
    const shownPath = printable(path);
    const addedAt = (line?: number): Cell[] =>
      this.#added.place === undefined
        ? fromPath
        : [...fromPath, line ? `${shownPath}, ${unit} ${line}` : shownPath];
    return {
      positions,
      add: (cells, line) => {
        this.#waiting.push({ cells, added: addedAt(line) });
        this.#waitingCells += ROW_CELLS + cells.length;
      },
      isFull: () => this.#waitingCells >= WAITING_CELLS,
      markNested: (position) => void this.#nested.add(position),
      column: (name) => {
        const position = this.#positionOf(name, path);
        positions.add(position);
        return position;
      },
    };
  }

  /** Hands the waiting rows to DuckDB, which may still hold some back until `finish`. */
  async flush(): Promise<void> {
    if (this.#width < this.names.length) await this.#widen();
    const appender = this.#appender;
    if (!appender) return;
    const append = (cell: Cell | undefined): void => {
      if (typeof cell === 'string') appender.appendVarchar(cell);
      else appender.appendNull();
      this.#unstoredBytes += CELL_BYTES + (cell?.length ?? 0);
    };
    for (const { cells, added } of this.#waiting) {
      for (const cell of added) append(cell);
      for (let at = 0; at < this.#width; at++) append(cells[at]);
      appender.endRow();
      if (this.#unstoredBytes >= STORE_BYTES) this.#store();
    }
    this.rows += this.#waiting.length;
    this.#waiting = [];
    this.#waitingCells = 0;
  }

  /** Stores the last rows, and puts the added columns after the files' own. */
  async finish(): Promise<void> {
    await this.flush();
    this.#store();
    this.discard();
    if (this.#width === 0) return;
    const alter = (change: string): Promise<unknown> =>
      this.#connection.run(`ALTER TABLE ${quoteTable(this.#table)} ${change}`);
    const fromPath = unlessAmong(this.#added.fromPath, this.names);
    for (const name of this.#addedNames(fromPath)) {
      // Unlike an UPDATE, which holds its values in memory, this writes a column that can go to disk.
      await alter(`ADD COLUMN ${quoteName(name)} VARCHAR`);
      await alter(`ALTER ${quoteName(name)} TYPE VARCHAR USING ${interimName(name)}`);
    }
    for (const name of this.#addedNames()) await alter(`DROP COLUMN ${interimName(name)}`);
  }

  /** Closes the appender without writing, which it would otherwise do when it is collected. */
  discard(): void {
    this.#appender?.clear();
    this.#appender?.closeSync();
    this.#appender = undefined;
  }

  #addedNames(fromPath = this.#added.fromPath): string[] {
    const { place } = this.#added;
    return [...fromPath.map(({ name }) => name), ...(place === undefined ? [] : [place])];
  }

  #positionOf(name: string, path: string): number {
    if (name.length > LIMITS.nameChars) {
      const cause = `the column name ${excerpt(name)} is over the limit of ${LIMITS.nameChars} characters`;
      throw fileError(path, null, `${cause}. If the file has no header, add one.`);
    }
    const position = this.#positions.get(nameKey(name)) ?? this.names.push(name) - 1;
    if (position >= LIMITS.columns) {
      throw fileError(
        path,
        null,
        `there are more columns than the limit of ${LIMITS.columns}. Export fewer.`,
      );
    }
    this.#positions.set(nameKey(name), position);
    return position;
  }

  #store(): void {
    this.#appender?.flushSync();
    this.#unstoredBytes = 0;
  }

  async #widen(): Promise<void> {
    this.#store();
    this.discard();
    const { catalog, schema, name } = this.#table;
    const table = quoteTable(this.#table);
    const own = this.names.slice(this.#width).map(quoteName);
    if (this.#width === 0) {
      const columns = [...this.#addedNames().map(interimName), ...own].map((column) => `${column} VARCHAR`);
      await this.#connection.run(`CREATE ${tableKind(this.#table)} ${table} (${columns.join()})`);
    } else {
      for (const column of own)
        await this.#connection.run(`ALTER TABLE ${table} ADD COLUMN ${column} VARCHAR`);
    }
    this.#width = this.names.length;
    this.#appender = await this.#connection.createAppender(name, schema, catalog);
  }
}

export function tableKind({ catalog }: TableName): string {
  return catalog === 'temp' ? 'TEMP TABLE' : 'TABLE';
}
