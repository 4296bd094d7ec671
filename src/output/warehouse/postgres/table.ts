import type { DuckDBConnection } from '@duckdb/node-api';
import {
  asServerError,
  forgetServerTables,
  postgresName,
  postgresQuery,
  postgresText,
  runOnServer,
  selectOnServer,
} from '../../../db/postgres.js';
import { quoteName, sameName } from '../../../db/quote.js';
import { type ColumnInfo, describeColumns } from '../../../db/tables.js';
import { EnrichError, listed } from '../../../errors.js';
import type { Plan } from '../../../incremental/plan.js';
import { COLUMN_NAMES } from '../../../nlp/columns.js';
import type { OutputRequest, OutputTable } from '../../destination.js';
import { OUR_COMMENT } from '../../duckdb/recognize.js';
import type { FoundTable, WarehouseTable } from '../warehouse-table.js';
import {
  describeTable,
  identifyDatabase,
  mayCreate,
  type ServerColumn,
  type ServerTable,
} from './catalog.js';
import { insertThroughInbox, openInbox } from './inbox.js';
import { conditionsFor, serverRows, serverRowsAt } from './rows.js';
import { POSTGRES_TYPES, postgresType } from './types.js';

/** PostgreSQL cuts a longer name short without an error. */
const MOST_NAME_BYTES = 63;
const SYSTEM_COLUMNS = ['ctid', 'xmin', 'xmax', 'cmin', 'cmax', 'tableoid'];

/** While a change of columns waits for its lock, every new reader waits behind it. */
const DEFAULT_WAIT_SECONDS = 10;

interface Rows {
  readonly count: number;
  /** Differs once a row was added, removed, written again or moved. */
  readonly version: string | null;
}

const definitionOf = ({ name, type }: ColumnInfo): string => `${quoteName(name)} ${postgresType(type)}`;

function refuse(message: string): never {
  throw new EnrichError('failed', message);
}

/** A table in PostgreSQL. It is never dropped or truncated, so its grants and views last, and readers see old rows or new. */
export class PostgresTable implements WarehouseTable {
  readonly types = POSTGRES_TYPES;
  readonly #name: string;
  #standing: (ServerTable & Rows) | null = null;

  private constructor(
    private readonly connection: DuckDBConnection,
    private readonly output: OutputTable,
    private readonly waitSeconds: number,
  ) {
    this.#name = postgresName(output);
  }

  static async open(
    { database, wait = DEFAULT_WAIT_SECONDS }: OutputRequest,
    output: OutputTable,
  ): Promise<PostgresTable> {
    await database.settings.assumeForPostgres();
    return new PostgresTable(database.connection, output, wait);
  }

  async address(): Promise<string> {
    const { catalog, schema, name } = this.output;
    return JSON.stringify(['postgres', ...(await identifyDatabase(this.connection, catalog)), schema, name]);
  }

  async find(recorded: readonly ColumnInfo[], carried: readonly string[]): Promise<FoundTable | null> {
    const { connection, output } = this;
    const table = await describeTable(connection, output);
    if (!table) return null;
    if (table.isView) refuse(`${output.label} is a view. Drop it, or choose another --out.`);
    if (!table.isPlain)
      refuse(`${output.label} is partitioned, inherited from or not a table. Choose another --out.`);
    this.#standing = { ...table, ...(await this.#surveyRows()) };

    const columns = await this.#inDuckDbTypes(table.columns, recorded);
    const isComputed = ({ name, type }: ColumnInfo): boolean =>
      (COLUMN_NAMES as readonly string[]).includes(name) &&
      type.endsWith('[]') &&
      !carried.some((other) => sameName(other, name));
    return {
      ...this.#standing,
      columns,
      rows: serverRows(
        output,
        columns.filter((column) => !isComputed(column)),
      ),
      fetch: async (places) =>
        places ? serverRowsAt(connection, output, columns, places) : serverRows(output, columns),
      patching: 'preferred',
    };
  }

  async check({ patch, state: { columns } }: Plan): Promise<void> {
    const { label, name, schema } = this.output;
    const names = columns.map((column) => column.name);
    const long = [name, ...names].find((other) => Buffer.byteLength(other) > MOST_NAME_BYTES);
    if (long)
      refuse(
        `"${long}" is longer than the ${MOST_NAME_BYTES} bytes that PostgreSQL allows a name. Shorten it.`,
      );
    const taken = names.find((other) => SYSTEM_COLUMNS.includes(other));
    if (taken) refuse(`PostgreSQL keeps the column name "${taken}" for itself. Rename it in a --query.`);

    const table = this.#standing;
    if (!table) {
      if (await mayCreate(this.connection, this.output)) return;
      refuse(
        `The user may not create ${label}. Grant it CREATE on the schema "${schema}", or choose another --out.`,
      );
    }
    if (!table.isWritable)
      refuse(`The user may not change ${label}. Grant it INSERT and DELETE on the table.`);
    if (table.cascades.length > 0 && patch?.staleCount !== 0) {
      refuse(
        `Replacing rows of ${label} would change ${listed(table.cascades)} through a foreign key. Point that key to the source, or make it DEFERRABLE without an ON DELETE action.`,
      );
    }
    if (!table.isOwned && this.#alterations(columns).length > 0)
      refuse(
        `The columns of ${label} have to change, which only its owner can do. Run this once as that user.`,
      );
    const needed = table.columns.find((column) => column.views.length > 0 && !isAmong(column, columns));
    if (needed) {
      refuse(
        `The column "${needed.name}" of ${label} cannot be dropped or change its type while ${listed(needed.views)} reads it. Change that view first.`,
      );
    }
  }

  async begin(): Promise<boolean> {
    await this.connection.run('BEGIN');
    await this.#run(
      `SET LOCAL lock_timeout = ${Math.ceil(this.waitSeconds * 1000) || 1}; SET CONSTRAINTS ALL DEFERRED`,
    );
    // This lock keeps rows in their places, and the next one other runs out. Neither waits for a reader or a VACUUM.
    if (this.#standing) await this.#run(`LOCK TABLE ${this.#name} IN ROW EXCLUSIVE MODE`);
    const lock = `SELECT pg_try_advisory_xact_lock(hashtextextended(${postgresText(`enrich ${this.#name}`)}, 0)) AS "isOurs"`;
    const [{ isOurs }] = await selectOnServer<{ isOurs: boolean }>(
      this.connection,
      this.output.catalog,
      lock,
    );
    if (!isOurs) return false;
    const table = await describeTable(this.connection, this.output);
    const [before, now] = [this.#standing, table && { ...table, ...(await this.#surveyRows()) }].map(
      (state) =>
        JSON.stringify([state?.columns.map(({ name, type }) => [name, type]), state?.count, state?.version]),
    );
    return before === now;
  }

  async makeRoom({ patch, state: { columns } }: Plan): Promise<void> {
    if (patch) {
      for await (const stale of conditionsFor(this.connection, patch.stale))
        await this.#run(`DELETE FROM ${this.#name} WHERE ${stale}`);
    } else if (this.#standing) {
      await this.#run(`DELETE FROM ${this.#name}`);
      for (const change of this.#alterations(columns)) await this.#run(`ALTER TABLE ${this.#name} ${change}`);
    } else {
      await this.#run(`CREATE TABLE ${this.#name} (${columns.map(definitionOf).join(', ')})`);
    }
    await this.#explained(openInbox(this.connection, this.output.catalog, columns));
  }

  insert(rows: string, columns: readonly ColumnInfo[]): Promise<void> {
    return this.#explained(insertThroughInbox(this.connection, this.output, rows, columns));
  }

  async finish({ mark }: { mark: boolean }): Promise<number> {
    if (mark && (this.#standing?.isOwned ?? true))
      await this.#run(`COMMENT ON TABLE ${this.#name} IS ${postgresText(OUR_COMMENT)}`);
    return (await this.#surveyRows()).count;
  }

  async commit(): Promise<void> {
    await this.#explained(this.connection.run('COMMIT'));
  }

  end(): Promise<void> {
    return forgetServerTables(this.connection);
  }

  /** The columns in the recorded types as far as those still fit, since only the record says what a `jsonb` holds. */
  async #inDuckDbTypes(
    found: readonly ServerColumn[],
    recorded: readonly ColumnInfo[],
  ): Promise<ColumnInfo[]> {
    const intact = recorded.filter((column) => found.some((other) => isAmong(other, [column])));
    const others = found.filter((column) => !isAmong(column, intact));
    if (others.length === 0) return intact;
    const query = `SELECT ${others.map(({ name }, index) => `${quoteName(name)} AS c${index}`).join(', ')} FROM ${this.#name}`;
    const arriving = await describeColumns(this.connection, postgresQuery(this.output.catalog, query));
    return [...intact, ...others.map(({ name }, index) => ({ name, type: arriving[index].type }))];
  }

  /** For a table without rows. A column that stays keeps its place, its grants and its comment. */
  #alterations(columns: readonly ColumnInfo[]): string[] {
    const before = this.#standing!.columns;
    const dropped = before.filter(({ name }) => !columns.some((column) => column.name === name));
    return [
      ...dropped.map(({ name }) => `DROP COLUMN ${quoteName(name)}`),
      ...columns.flatMap((column) => {
        const old = before.find(({ name }) => name === column.name);
        if (!old) return `ADD COLUMN ${definitionOf(column)}`;
        return isAmong(old, columns)
          ? []
          : `ALTER ${quoteName(old.name)} TYPE ${postgresType(column.type)} USING NULL`;
      }),
    ];
  }

  async #surveyRows(): Promise<Rows> {
    const sql = `SELECT count(*)::float8 AS count, sum(hashtextextended(ctid::text || xmin::text, 0))::text AS version FROM ${this.#name}`;
    return (await this.#explained(selectOnServer<Rows>(this.connection, this.output.catalog, sql)))[0];
  }

  #run(sql: string): Promise<void> {
    return this.#explained(runOnServer(this.connection, this.output.catalog, sql));
  }

  #explained<T>(work: Promise<T>): Promise<T> {
    return work.catch((error: unknown) => {
      throw asServerError(error, `${this.output.label} is as it was, since PostgreSQL refused`);
    });
  }
}

/** Whether the server's column is one of these, in name and type. */
function isAmong(found: ServerColumn, columns: readonly ColumnInfo[]): boolean {
  return columns.some(({ name, type }) => name === found.name && postgresType(type) === found.type);
}
