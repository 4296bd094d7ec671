import type { DuckDBAppender, DuckDBConnection } from '@duckdb/node-api';
import { quoteName, quoteTable, type TableName } from '../db/quote.js';
import { nameKey } from './header.js';
import { type Cell, excerpt, fileError, LIMITS, type RowSink } from './source.js';

/** The columns that one file has filled. */
export interface FileSink extends RowSink {
  readonly positions: ReadonlySet<number>;
}

/** A table of VARCHAR columns that grows as readers meet new names. Rows wait in memory until `flush`. */
export class StagingTable {
  readonly names: string[] = [];
  rows = 0;
  readonly #connection: DuckDBConnection;
  readonly #table: TableName;
  readonly #positions = new Map<string, number>();
  #waiting: (readonly (Cell | undefined)[])[] = [];
  #appender: DuckDBAppender | undefined;
  #width = 0;

  constructor(connection: DuckDBConnection, table: TableName) {
    this.#connection = connection;
    this.#table = table;
  }

  sinkFor(path: string): FileSink {
    const positions = new Set<number>();
    return {
      positions,
      add: (cells) => void this.#waiting.push(cells),
      column: (name) => {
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
    for (const cells of this.#waiting) {
      for (let at = 0; at < this.#width; at++) {
        const cell = cells[at];
        if (typeof cell === 'string') appender.appendVarchar(cell);
        else appender.appendNull();
      }
      appender.endRow();
    }
    this.rows += this.#waiting.length;
    this.#waiting = [];
  }

  /** Stores what the appender holds. It would otherwise gather 204,800 rows, however long they are. */
  store(): void {
    this.#appender?.flushSync();
  }

  async finish(): Promise<void> {
    await this.flush();
    this.store();
    this.discard();
  }

  /** Closes the appender without writing, which it would otherwise do when it is collected. */
  discard(): void {
    this.#appender?.clear();
    this.#appender?.closeSync();
    this.#appender = undefined;
  }

  async #widen(): Promise<void> {
    this.store();
    this.discard();
    const { catalog, schema, name } = this.#table;
    const table = quoteTable(this.#table);
    const added = this.names.slice(this.#width).map((column) => `${quoteName(column)} VARCHAR`);
    if (this.#width === 0)
      await this.#connection.run(`CREATE ${tableKind(this.#table)} ${table} (${added.join()})`);
    else for (const column of added) await this.#connection.run(`ALTER TABLE ${table} ADD COLUMN ${column}`);
    this.#width = this.names.length;
    this.#appender = await this.#connection.createAppender(name, schema, catalog);
  }
}

export function tableKind({ catalog }: TableName): string {
  return catalog === 'temp' ? 'TEMP TABLE' : 'TABLE';
}
