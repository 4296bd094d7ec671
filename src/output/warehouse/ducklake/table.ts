import type { DuckDBConnection } from '@duckdb/node-api';
import type { Database } from '../../../db/open.js';
import { countRows, selectRows } from '../../../db/query.js';
import { quoteName, quoteText } from '../../../db/quote.js';
import { type ColumnInfo, describeColumns, findColumn } from '../../../db/tables.js';
import { EnrichError, messageOf } from '../../../errors.js';
import type { Plan } from '../../../incremental/plan.js';
import { outputRows } from '../../../incremental/relation.js';
import type { OutputTable } from '../../destination.js';
import { OUR_COMMENT } from '../../duckdb/recognize.js';
import { LAKE_TYPES } from '../../parquet-types.js';
import type { TableRecord } from '../record.js';
import type { FoundTable, WarehouseTable } from '../warehouse-table.js';
import { LakeLock } from './lock.js';
import { findRecordView, type RecordView, writeRecordView } from './record-view.js';

interface Standing {
  readonly columns: readonly ColumnInfo[];
  readonly comment: string | null;
  readonly count: number;
  /** Differs once a row was added, removed or written again. */
  readonly version: string | null;
  readonly view: RecordView | null;
}

/** DuckLake gives the cause of a failed commit only after its first line. */
const LOCKS = [
  [
    /database is locked/,
    `another program has locked its SQLite catalog. Run it again, and attach the lake with META_JOURNAL_MODE 'WAL', in which readers do not.`,
  ],
  [/Transaction conflict/, 'another program changed it at the same time. Run it again.'],
] as const;

const definitionOf = ({ name, type }: ColumnInfo): string => `${quoteName(name)} ${type}`;

/** A table of a DuckLake. A transaction is one snapshot, and readers keep the one that they began with. */
export class DuckLakeTable implements WarehouseTable {
  readonly types = LAKE_TYPES;
  readonly mayRecord = true;
  readonly #lake: string;
  readonly #lock: LakeLock;
  #standing: Standing | null = null;

  constructor(
    private readonly database: Database,
    private readonly output: OutputTable,
    private readonly runId: string,
  ) {
    this.#lock = new LakeLock(output.catalog);
    this.#lake = quoteText(output.catalog);
  }

  async address(): Promise<string> {
    const [{ path }] = await this.#select<{ path: string }>(
      `SELECT value AS path FROM ducklake_options(${this.#lake}) WHERE option_name = 'data_path'`,
    );
    return JSON.stringify(['ducklake', path, this.output.schema, this.output.name]);
  }

  async tryLock(holder: DuckDBConnection): Promise<boolean> {
    return this.#lock.tryTake(holder, (await this.address()).toLowerCase());
  }

  async survey(): Promise<TableRecord | null> {
    this.#standing = await this.#read();
    return this.#standing?.view?.record ?? null;
  }

  find(): Promise<FoundTable | null> {
    if (!this.#standing) return Promise.resolve(null);
    const { columns } = this.#standing;
    const rows = outputRows(this.output.sql, columns);
    return Promise.resolve({
      ...this.#standing,
      hasOwnRecord: false,
      rows,
      fetch: async (places) => {
        if (!places) return rows;
        const isEmpty = (await countRows(this.database.connection, `${places}`)) === 0;
        return rows.where(isEmpty ? 'false' : `place IN (SELECT place FROM ${places})`);
      },
      // A column named rowid hides the real one from DELETE.
      patching: findColumn(columns, 'rowid') ? 'impossible' : 'preferred',
      views: [],
    });
  }

  async check(): Promise<void> {}

  async begin(): Promise<boolean> {
    await this.database.settings.withoutLakeInlining();
    await this.#run('BEGIN');
    const [before, now] = [this.#standing, await this.#read()].map((standing) =>
      JSON.stringify(standing && { ...standing, comment: undefined }),
    );
    return before === now;
  }

  async makeRoom({ patch, state: { columns } }: Plan): Promise<void> {
    const table = this.output.sql;
    if (patch) {
      if (patch.staleCount > 0)
        await this.#run(`DELETE FROM ${table} WHERE rowid IN (SELECT place FROM ${patch.stale})`);
      return;
    }
    const before = this.#standing?.columns ?? [];
    const isAmong = (others: readonly ColumnInfo[], { name, type }: ColumnInfo): boolean =>
      others.some((other) => other.name === name && other.type === type);
    // Altering the table keeps its partitioning, its options and its comments, but needs a column that stays.
    if (!before.some((column) => isAmong(columns, column)))
      return this.#run(`CREATE OR REPLACE TABLE ${table} (${columns.map(definitionOf).join(', ')})`);
    await this.#run(`DELETE FROM ${table}`);
    for (const { name } of before.filter((column) => !isAmong(columns, column)))
      await this.#run(`ALTER TABLE ${table} DROP COLUMN ${quoteName(name)}`);
    for (const column of columns.filter((column) => !isAmong(before, column)))
      await this.#run(`ALTER TABLE ${table} ADD COLUMN ${definitionOf(column)}`);
  }

  insert(rows: string): Promise<void> {
    return this.#run(`INSERT INTO ${this.output.sql} BY NAME FROM ${rows}`);
  }

  async finish({ mark }: { mark: boolean }): Promise<number> {
    if (mark) await this.#run(`COMMENT ON TABLE ${this.output.sql} IS ${quoteText(OUR_COMMENT)}`);
    return countRows(this.database.connection, this.output.sql);
  }

  async writeRecord(record: TableRecord): Promise<boolean> {
    await writeRecordView(this.database.connection, this.output, record, this.#standing?.view ?? null);
    await this.#run(
      `CALL ducklake_set_commit_message(${this.#lake}, 'enrich', ${quoteText(`Run ${this.runId}`)})`,
    );
    return true;
  }

  async commit(): Promise<void> {
    await this.#run('COMMIT').catch((error: unknown) => {
      const cause = LOCKS.find(([pattern]) => pattern.test(messageOf(error)))?.[1];
      throw cause ? new EnrichError('locked', `${this.output.label} is as it was, since ${cause}`) : error;
    });
  }

  async end(): Promise<void> {}

  release(): Promise<void> {
    return this.#lock.release(this.database.connection);
  }

  async #read(): Promise<Standing | null> {
    const { catalog, schema, name, sql } = this.output;
    const [table] = await selectRows<{ comment: string | null }>(
      this.database.connection,
      'SELECT comment FROM duckdb_tables() WHERE database_name = $1 AND schema_name = $2 AND table_name = $3',
      [catalog, schema, name],
    );
    if (!table) return null;
    const columns = await describeColumns(this.database.connection, sql);
    const [rows] = await this.#select<Pick<Standing, 'count' | 'version'>>(
      `SELECT count(*)::DOUBLE AS count, sum(place)::VARCHAR AS version
       FROM ${outputRows(sql, columns, 'hash(hash(rowid), snapshot_id)')}`,
    );
    const { comment } = table;
    const view = await findRecordView(
      this.database.connection,
      this.output,
      comment === OUR_COMMENT ? columns : null,
    );
    return { columns, comment, view, ...rows };
  }

  #select<Row>(sql: string): Promise<Row[]> {
    return selectRows(this.database.connection, sql);
  }

  async #run(sql: string): Promise<void> {
    await this.database.connection.run(sql);
  }
}
