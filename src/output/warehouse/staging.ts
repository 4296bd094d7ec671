import type { DuckDBConnection } from '@duckdb/node-api';
import type { ColumnInfo } from '../../db/tables.js';
import { emptyTable, temporaryName } from '../../incremental/relation.js';
import type { Target } from '../../incremental/written.js';

/** A DuckLake gets a file for each batch, which is written from memory. */
const PAGES_IN_BATCH = 8;

/**
 * Where a run's rows wait, so that the other system's transaction lasts only as long as sending them takes.
 * Each page has a table of its own: from one table, DuckDB would read a whole vector of rows however long they are.
 */
export class Staging implements Target {
  readonly table = `temp.main.${temporaryName('page')}`;
  readonly #pages: string[] = [];

  private constructor(
    private readonly connection: DuckDBConnection,
    private readonly columns: readonly ColumnInfo[],
  ) {}

  static async open(connection: DuckDBConnection, columns: readonly ColumnInfo[]): Promise<Staging> {
    const staging = new Staging(connection, columns);
    await emptyTable(connection, staging.table, columns);
    return staging;
  }

  readonly afterPage = async (): Promise<void> => {
    const name = temporaryName('staged');
    await this.connection.run(`ALTER TABLE ${this.table} RENAME TO ${name}`);
    this.#pages.push(`FROM temp.main.${name}`);
    await emptyTable(this.connection, this.table, this.columns);
  };

  /** Relations that have all the rows between them, in order. */
  *batches(): Generator<string> {
    for (let first = 0; first < this.#pages.length; first += PAGES_IN_BATCH)
      yield `(${this.#pages.slice(first, first + PAGES_IN_BATCH).join(' UNION ALL ')})`;
  }
}
