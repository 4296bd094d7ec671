import type { DuckDBConnection } from '@duckdb/node-api';
import {
  forgetServerTables,
  type JsonTypes,
  postgresName,
  postgresQuery,
  postgresText,
} from '../../../db/postgres.js';
import { rollBack } from '../../../db/query.js';
import { quoteName, sameName } from '../../../db/quote.js';
import { type ColumnInfo, describeColumns, findColumn } from '../../../db/tables.js';
import { listed } from '../../../errors.js';
import type { Plan } from '../../../incremental/plan.js';
import type { OutputState } from '../../../incremental/previous.js';
import { COLUMN_NAMES } from '../../../nlp/columns.js';
import { columnsOf } from '../../../nlp/spec.js';
import type { OutputRequest, OutputTable } from '../../destination.js';
import { OUR_COMMENT } from '../../duckdb/recognize.js';
import type { TypeRules } from '../../stored-types.js';
import { formatRecord, parseRecord, type TableRecord } from '../record.js';
import { DEFAULT_WAIT_SECONDS } from '../run-lock.js';
import type { Carried, FoundTable, Intent, WarehouseTable } from '../warehouse-table.js';
import { describeTable, identifyDatabase, RECORD_TRIGGER, type ServerTable } from './catalog.js';
import { checkWrite, deletesRows, needsReplicaIdentity, refuse, rehearseWrite } from './checks.js';
import {
  columnChanges,
  type Definition,
  definitionSql,
  isAmong,
  type Restoration,
  restorations,
} from './columns.js';
import { checkReadable, explainUnconverted } from './encoding.js';
import { insertThroughInbox, openInbox } from './inbox.js';
import { tryAdvisoryLock, tryRunLock } from './locks.js';
import { deleteRows, serverRows, serverRowsAt } from './rows.js';
import { Server } from './server.js';
import { POSTGRES_TYPES, postgresType } from './types.js';

interface Rows {
  readonly count: number;
  /** Differs once a row was added, removed, written again or moved. */
  readonly version: string | null;
}

/** A table in PostgreSQL. It is never dropped, truncated or rewritten, so its grants and views last, and readers see old rows or new. */
export class PostgresTable implements WarehouseTable {
  readonly #name: string;
  #standing: (ServerTable & Rows) | null = null;
  /** The table inside the transaction, which may have created it. */
  #current: ServerTable | null = null;
  #recorded: readonly ColumnInfo[] = [];
  #jsonTypes: JsonTypes = new Map();
  #restorations: readonly Restoration[] = [];

  private constructor(
    private readonly request: OutputRequest,
    private readonly output: OutputTable,
    private readonly server: Server,
  ) {
    this.#name = postgresName(output);
  }

  static async open(request: OutputRequest, output: OutputTable): Promise<PostgresTable> {
    const { connection, settings } = request.database;
    await settings.assumeForPostgres();
    return new PostgresTable(request, output, await Server.open(connection, output));
  }

  /** Release 0.2 wrote a source's JSON as text. Such a column stays so, since views and queries may count on it. */
  get types(): TypeRules {
    const json = [...this.#jsonTypes.keys()].filter(
      (name) => this.request.replace || this.#typeOnServer(name) !== 'text',
    );
    return { ...POSTGRES_TYPES, json };
  }

  get mayRecord(): boolean {
    const table = this.#current;
    if (!table?.isOwned || this.server.facts.isReadOnly) return false;
    return table.hasRecordTrigger || table.mayAddTrigger;
  }

  async address(): Promise<string> {
    const { schema, name } = this.output;
    return JSON.stringify(['postgres', ...(await identifyDatabase(this.server)), schema, name]);
  }

  tryLock(holder: DuckDBConnection): Promise<boolean> {
    return tryRunLock(holder, this.output.catalog, this.#name);
  }

  async survey(): Promise<TableRecord | null> {
    const { label } = this.output;
    const table = (this.#current = await describeTable(this.server, this.output));
    if (!table) return null;
    if (table.isView) refuse(`${label} is a view. Drop it, or choose another --out.`);
    if (!table.isPlain)
      refuse(`${label} is partitioned, inherited from or not a table. Choose another --out.`);
    this.server.names = [this.output.name, ...table.constraints, ...table.columns.map(({ name }) => name)];
    if (!table.hasRecordTrigger) await checkReadable(this.server, this.output);
    this.#standing = { ...table, ...(await this.#surveyRows()) };
    return parseRecord(table.record);
  }

  async find(recorded: OutputState | null, carried: Carried): Promise<FoundTable | null> {
    const { server, output } = this;
    this.#recorded = recorded?.columns ?? [];
    this.#jsonTypes = carried.jsonTypes;
    if (!this.#standing) return null;
    const columns = await this.#inDuckDbTypes(this.#standing.columns);
    const computed: readonly string[] = recorded ? columnsOf(recorded.pipeline) : COLUMN_NAMES;
    const isComputedList = ({ name, type }: ColumnInfo): boolean =>
      computed.includes(name) && type.endsWith('[]') && !carried.names.some((other) => sameName(other, name));
    return {
      ...this.#standing,
      hasOwnRecord: this.#standing.hasRecordTrigger,
      columns,
      rows: serverRows(
        output,
        columns.filter((column) => !isComputedList(column)),
      ),
      fetch: async (places) =>
        places ? serverRowsAt(server.connection, output, columns, places) : serverRows(output, columns),
      patching: 'preferred',
    };
  }

  async check(intent: Intent): Promise<void> {
    const { server, output } = this;
    const table = this.#standing;
    const write = { ...intent, server, output, columns: this.#onServer(intent.plan.state.columns) };
    await checkWrite(write, table);
    await server.seeAllSchemas();
    if (!table) return;
    if (deletesRows(intent.plan) && needsReplicaIdentity(table)) await this.#addReplicaIdentity(table);
    await rehearseWrite(write, table);
  }

  async begin(): Promise<boolean> {
    const { server } = this;
    await server.begin(this.#waitSeconds);
    // This lock keeps rows in their places. The next keeps out a run that has lost its own lock, or is of release 0.2
    // and takes none. Neither waits for a reader or a VACUUM.
    if (this.#standing) await server.lock(this.#name, 'ROW EXCLUSIVE');
    if (!(await tryAdvisoryLock(server.connection, server.catalog, this.#name))) return false;
    const table = (this.#current = await describeTable(server, this.output));
    const [before, now] = [this.#standing, table && { ...table, ...(await this.#surveyRows()) }].map(
      (state) =>
        JSON.stringify(
          state && [
            state.columns.map(({ name, type }) => [name, type]),
            state.count,
            state.version,
            state.record,
          ],
        ),
    );
    return before === now;
  }

  async makeRoom({ patch, state }: Plan): Promise<void> {
    const { server, output } = this;
    const columns = this.#onServer(state.columns);
    await server.run('SET CONSTRAINTS ALL DEFERRED');
    if (this.#standing) {
      // A table cannot be altered while the checks of deferred keys are pending, as they are after a DELETE.
      if (!patch) await this.#changeColumns(this.#standing, columns);
      await deleteRows(server, output, patch?.stale ?? null);
    } else {
      await server.run(`CREATE TABLE ${this.#name} (${columns.map(definitionSql).join(', ')})`);
      this.#current = await describeTable(server, output);
      if (needsReplicaIdentity(this.#current!)) await this.#alter('REPLICA IDENTITY FULL');
    }
    await openInbox(server, state.columns);
  }

  insert(rows: string, columns: readonly ColumnInfo[]): Promise<void> {
    const { server, output } = this;
    return insertThroughInbox(server, output, rows, columns, this.#onServer(columns)).catch(
      (error: unknown) => explainUnconverted(server, output.label, error),
    );
  }

  async finish({ mark }: { mark: boolean }): Promise<number> {
    const { server } = this;
    await server.run('SET CONSTRAINTS ALL IMMEDIATE');
    for (const { sql } of this.#restorations) await server.run(sql);
    if (mark && this.#current!.isOwned)
      await server.run(`COMMENT ON TABLE ${this.#name} IS ${postgresText(OUR_COMMENT)}`);
    return (await this.#surveyRows()).count;
  }

  async writeRecord(record: TableRecord): Promise<boolean> {
    // Any trigger function would do, and this one is built in.
    const trigger = `CREATE TRIGGER ${RECORD_TRIGGER} AFTER TRUNCATE ON ${this.#name} FOR EACH STATEMENT WHEN (false)
      EXECUTE FUNCTION pg_catalog.suppress_redundant_updates_trigger();`;
    const json = formatRecord(record);
    // An event trigger may forbid either statement.
    await this.server.attempt(
      `${this.#current!.hasRecordTrigger ? '' : trigger} COMMENT ON TRIGGER ${RECORD_TRIGGER} ON ${this.#name} IS ${postgresText(json)}`,
    );
    return (await describeTable(this.server, this.output))?.record === json;
  }

  async commit(): Promise<void> {
    await this.server.explained(this.server.connection.run('COMMIT'));
  }

  end(): Promise<void> {
    return forgetServerTables(this.server.connection);
  }

  release(): Promise<void> {
    return this.server.release();
  }

  get #waitSeconds(): number {
    return this.request.wait ?? DEFAULT_WAIT_SECONDS;
  }

  #typeOnServer(name: string): string | undefined {
    return this.#standing?.columns.find((column) => column.name === name)?.type;
  }

  /** JSON is `jsonb` if the source has it so. A source that does not tell, as on an empty day, changes nothing. */
  #onServer(columns: readonly ColumnInfo[]): Definition[] {
    return columns.map(({ name, type }) => {
      const wasJson = findColumn(this.#recorded, name)?.type === 'JSON';
      const origin = this.#jsonTypes.get(name) ?? (wasJson && this.#typeOnServer(name));
      return { name, type: type === 'JSON' && origin === 'jsonb' ? origin : postgresType(type) };
    });
  }

  /** The columns in the recorded types as far as those still fit, since only the record says what a `jsonb` holds. */
  async #inDuckDbTypes(found: readonly Definition[]): Promise<ColumnInfo[]> {
    const expected = this.#onServer(this.#recorded);
    const intact = this.#recorded.filter((_, index) => isAmong(expected[index], found));
    const others = found.filter((column) => !isAmong(column, expected));
    if (others.length === 0) return intact;
    const query = `SELECT ${others.map(({ name }, index) => `${quoteName(name)} AS c${index}`).join(', ')} FROM ${this.#name}`;
    const arriving = await describeColumns(this.server.connection, postgresQuery(this.output.catalog, query));
    return [...intact, ...others.map(({ name }, index) => ({ name, type: arriving[index].type }))];
  }

  /** In a transaction of its own, since readers wait until that ends. */
  async #addReplicaIdentity({ publications }: ServerTable): Promise<void> {
    try {
      await this.server.begin(this.#waitSeconds);
      await this.#alter('REPLICA IDENTITY FULL');
      await this.commit();
    } catch (error) {
      await rollBack(this.server.connection);
      throw error;
    }
    this.request.warn(
      `${this.output.label} now has REPLICA IDENTITY FULL, without which the publication ${listed(publications)} lets no row be replaced.`,
    );
  }

  async #changeColumns(table: ServerTable, columns: readonly Definition[]): Promise<void> {
    const changes = columnChanges(table.columns, columns);
    const actions = [
      ...changes.dropped.map(({ name }) => `DROP COLUMN ${quoteName(name)}`),
      ...changes.added.map((column) => `ADD COLUMN ${definitionSql(column)}`),
    ];
    if (actions.length === 0) return;
    await this.server.lock(this.#name, 'ACCESS EXCLUSIVE');
    this.#restorations = await restorations(this.server, this.output, changes);
    await this.#alter(actions.join(', '));
    // The key that was the identity may have gone with a column.
    const altered = await describeTable(this.server, this.output);
    if (needsReplicaIdentity(altered!)) await this.#alter('REPLICA IDENTITY FULL');
  }

  #alter(actions: string): Promise<void> {
    return this.server.run(`ALTER TABLE ${this.#name} ${actions}`);
  }

  async #surveyRows(): Promise<Rows> {
    const sql = `SELECT count(*)::float8 AS count, sum(hashtextextended(ctid::text || xmin::text, 0))::text AS version FROM ${this.#name}`;
    return (await this.server.select<Rows>(sql))[0];
  }
}
