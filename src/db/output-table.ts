import type { DuckDBConnection } from '@duckdb/node-api';
import type { ColumnName } from '../nlp/columns.js';
import { outputId, tableOf } from './bookkeeping.js';
import { FAILED, type Sink } from './page-store.js';
import { aliased, STALE_ROWS } from './previous.js';
import { selectNumbers, selectRows } from './query.js';
import { quoteName, quoteTable, quoteText } from './quote.js';
import { sealSql } from './seals.js';
import { keySql, type Snapshot } from './snapshot.js';
import type { ColumnInfo, Table } from './tables.js';

/** Tells our table from one that a user made later under the same name. */
const COMMENT = 'Made by enrich';
const WRITTEN = '__enrich_written';

export async function hasOurComment(connection: DuckDBConnection, table: Table): Promise<boolean> {
  const sql = `SELECT 1 FROM duckdb_tables()
    WHERE database_name = $1 AND schema_name = $2 AND table_name = $3 AND comment = $4`;
  return (await selectRows(connection, sql, [table.catalog, table.schema, table.name, COMMENT])).length > 0;
}

export async function countRows(connection: DuckDBConnection, relation: string): Promise<number> {
  return (await selectNumbers<'rows'>(connection, `SELECT count(*) AS rows FROM ${relation}`)).rows;
}

/** A relation of an output's `ref` and its values as `v0`, `v1` and so on. */
export function valuesOf(table: Table, columns: readonly ColumnInfo[], names: readonly ColumnName[]): string {
  const { from, alias } = aliased(table, columns);
  return `(SELECT rowid AS ref, ${names.map((name, index) => `${alias(name)} AS v${index}`).join(', ')} FROM ${from})`;
}

/**
 * Writes an output inside the caller's transaction, so that nobody sees it half done: either a
 * new table that takes the old one's place, or a patch to the old one.
 */
export class TableWriter {
  readonly #target: string;

  constructor(
    private readonly connection: DuckDBConnection,
    private readonly output: Table,
    private readonly snapshot: Snapshot,
    private readonly computed: readonly ColumnInfo[],
    private readonly patch: boolean,
  ) {
    this.#target = patch ? output.sql : quoteTable({ ...output, name: `__enrich_${outputId(output)}` });
  }

  async open(): Promise<void> {
    await this.connection.run(`CREATE OR REPLACE TEMP TABLE ${WRITTEN} (key UHUGEINT, seal UBIGINT)`);
    if (this.patch) return;
    // Compressing the strings would take about half as long as analysing them.
    const columns = [...this.snapshot.carried, ...this.computed].map(({ name, type }) => {
      const plain = name === this.snapshot.roles.text || this.computed.some((column) => column.name === name);
      return `${quoteName(name)} ${type}${plain ? ' USING COMPRESSION uncompressed' : ''}`;
    });
    await this.connection.run(`CREATE TABLE ${this.#target} (${columns.join(', ')});
      COMMENT ON TABLE ${this.#target} IS ${quoteText(COMMENT)}`);
  }

  /** Seals the rows as they go in, which spares reading them back. */
  readonly sink: Sink = async (query, parameters) => {
    const key = keySql(quoteName(this.snapshot.roles.text));
    const seal = sealSql(
      key,
      this.computed.map(({ name }) => quoteName(name)),
    );
    const result = await this.connection.run(
      `INSERT INTO ${this.#target} ${query} RETURNING ${key}, ${seal}`,
      parameters,
    );
    const appender = await this.connection.createAppender(WRITTEN, 'main', 'temp');
    try {
      for (let index = 0; index < result.chunkCount; index++)
        appender.appendDataChunk(result.getChunk(index));
      appender.flushSync();
    } finally {
      appender.clear();
      appender.closeSync();
    }
  };

  async publish(): Promise<void> {
    const { connection, output, snapshot } = this;
    const seals = quoteTable(tableOf(output, 'seals'));
    const untouched = `UNION ALL FROM ${seals} SEMI JOIN ${snapshot.relation} USING (key)
      ANTI JOIN temp.main.${WRITTEN} USING (key)`;
    await connection.run(`CREATE OR REPLACE TABLE ${seals} AS
      FROM temp.main.${WRITTEN} ANTI JOIN ${FAILED} ON hex_key = hex(key) ${this.patch ? untouched : ''}`);
    await connection.run(
      this.patch
        ? `DELETE FROM ${output.sql} WHERE rowid IN (${STALE_ROWS})`
        : `DROP TABLE IF EXISTS ${output.sql}; ALTER TABLE ${this.#target} RENAME TO ${quoteName(output.name)}`,
    );
    const rows = await countRows(connection, output.sql);
    if (rows !== snapshot.rows)
      throw new Error(`The output would have ${rows} rows for the source's ${snapshot.rows}.`);
  }
}
