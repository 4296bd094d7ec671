import { createHash } from 'node:crypto';
import type { DuckDBConnection } from '@duckdb/node-api';
import { countRows, selectNumbers, selectRows } from '../../db/query.js';
import { quoteName, quoteTable, type TableName } from '../../db/quote.js';
import { tableExists } from '../../db/tables.js';
import { EnrichError } from '../../errors.js';
import type { OutputState } from '../../incremental/previous.js';

/** The layout of the schema, which docs/bookkeeping.md describes. */
const FORMAT_VERSION = 2;
const SCHEMA = '_enrich';

const TABLES = {
  format: 'version INTEGER',
  outputs: 'id VARCHAR, schema_name VARCHAR, table_name VARCHAR, state JSON',
  runs: `run_id VARCHAR, status VARCHAR, started_at TIMESTAMPTZ, seconds DOUBLE, job VARCHAR, source VARCHAR,
    output VARCHAR, pipeline_version INTEGER, model VARCHAR, pipeline JSON, "rows" BIGINT, computed BIGINT,
    reused BIGINT, failed BIGINT, deleted BIGINT, words BIGINT, rebuilt VARCHAR, error VARCHAR`,
  failures: 'run_id VARCHAR, id VARCHAR, reason VARCHAR',
};

/** The kinds of table that belong to one output. Format 1 had `seals` in place of `checksums`. */
const OWN_TABLES = ['checksums', 'seals', 'journal'] as const;

/** What is known of an output, and the name that it had then. */
export interface OutputRecord {
  readonly table: TableName;
  readonly state: OutputState;
}

export function isBookkeeping({ schema }: TableName): boolean {
  return schema.toLowerCase() === SCHEMA;
}

/** The name under which the bookkeeping in `catalog` knows a table of another system. No schema is called ''. */
export function elsewhere(catalog: string, address: string): TableName {
  return { catalog, schema: '', name: address };
}

export function isElsewhere({ schema }: TableName): boolean {
  return schema === '';
}

export function bookkeepingTable(catalog: string, name: keyof typeof TABLES): string {
  return quoteTable({ catalog, schema: SCHEMA, name });
}

/** Leaves the catalog out, because a file can be renamed or attached under any name. */
export function outputId({ schema, name }: TableName): string {
  const folded = JSON.stringify([schema, name]).replace(/[A-Z]/g, (letter) => letter.toLowerCase());
  return createHash('sha256').update(folded).digest('hex').slice(0, 16);
}

/** A bookkeeping table that belongs to one output. */
export function tableOf(output: TableName, kind: (typeof OWN_TABLES)[number]): TableName {
  return { catalog: output.catalog, schema: SCHEMA, name: `${kind}_${outputId(output)}` };
}

/** Whether the catalog has bookkeeping. Throws if a later release wrote it. Call it outside a transaction. */
export async function hasBookkeeping(connection: DuckDBConnection, catalog: string): Promise<boolean> {
  if (!(await tableExists(connection, { catalog, schema: SCHEMA, name: 'format' }))) return false;
  const sql = `SELECT max(version) AS version FROM ${bookkeepingTable(catalog, 'format')}`;
  const { version } = await selectNumbers<'version'>(connection, sql);
  if (version > FORMAT_VERSION) {
    throw new EnrichError(
      'failed',
      `The schema ${SCHEMA} has format version ${version}, which is newer than this release's ${FORMAT_VERSION}. Upgrade enrich.`,
    );
  }
  return true;
}

/** Creates whatever is missing. */
export async function createBookkeeping(connection: DuckDBConnection, catalog: string): Promise<void> {
  const format = bookkeepingTable(catalog, 'format');
  const tables = Object.entries(TABLES).map(
    ([name, columns]) =>
      `CREATE TABLE IF NOT EXISTS ${quoteTable({ catalog, schema: SCHEMA, name })} (${columns});`,
  );
  await connection.run(`
    CREATE SCHEMA IF NOT EXISTS ${quoteName(catalog)}.${SCHEMA};
    ${tables.join('\n')}
    INSERT INTO ${format} SELECT ${FORMAT_VERSION} WHERE NOT EXISTS (FROM ${format})`);
}

/** Runs switch DuckDB's vacuum off, so each night's rows would otherwise take up a new block for good. */
export async function compactBookkeeping(connection: DuckDBConnection, catalog: string): Promise<void> {
  for (const name of ['outputs', 'runs', 'failures'] as const) {
    const table = bookkeepingTable(catalog, name);
    const rows = await countRows(connection, table);
    if (rows > 0 && rows < 100_000) await connection.run(`CREATE OR REPLACE TABLE ${table} AS FROM ${table}`);
  }
}

export async function readOutputRecords(
  connection: DuckDBConnection,
  catalog: string,
): Promise<OutputRecord[]> {
  const rows = await selectRows<Record<'schema' | 'name' | 'state', string>>(
    connection,
    `SELECT schema_name AS schema, table_name AS name, state FROM ${bookkeepingTable(catalog, 'outputs')} ORDER BY ALL`,
  );
  return rows.map(({ schema, name, state }) => ({
    table: { catalog, schema, name },
    state: JSON.parse(state) as OutputState,
  }));
}

async function deleteRecord(connection: DuckDBConnection, output: TableName): Promise<void> {
  await connection.run(`DELETE FROM ${bookkeepingTable(output.catalog, 'outputs')} WHERE id = $1`, [
    outputId(output),
  ]);
}

/** Call it inside a transaction. From then on the schema has this release's format. */
export async function writeOutputRecord(
  connection: DuckDBConnection,
  { table, state }: OutputRecord,
): Promise<void> {
  await deleteRecord(connection, table);
  await connection.run(`INSERT INTO ${bookkeepingTable(table.catalog, 'outputs')} VALUES ($1, $2, $3, $4)`, [
    outputId(table),
    table.schema,
    table.name,
    JSON.stringify(state),
  ]);
  await connection.run(
    `UPDATE ${bookkeepingTable(table.catalog, 'format')} SET version = ${FORMAT_VERSION} WHERE version < ${FORMAT_VERSION}`,
  );
}

/** Gives an output's record and its tables to the name that it has now. Call it inside a transaction. */
export async function moveOutputRecord(
  connection: DuckDBConnection,
  { table: from, state }: OutputRecord,
  to: TableName,
): Promise<void> {
  for (const kind of OWN_TABLES) {
    const target = tableOf(to, kind);
    await connection.run(`DROP TABLE IF EXISTS ${quoteTable(target)};
      ALTER TABLE IF EXISTS ${quoteTable(tableOf(from, kind))} RENAME TO ${quoteName(target.name)}`);
  }
  await deleteRecord(connection, from);
  await writeOutputRecord(connection, { table: to, state });
}
