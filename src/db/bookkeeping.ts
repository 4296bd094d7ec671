import { createHash } from 'node:crypto';
import type { DuckDBConnection } from '@duckdb/node-api';
import { EnrichError } from '../errors.js';
import type { PipelineIdentity } from '../nlp/spec.js';
import { selectNumbers, selectRows } from './query.js';
import { quoteName, quoteTable, type TableName } from './quote.js';
import type { Roles } from './snapshot.js';
import type { ColumnInfo } from './tables.js';

/** The layout of the schema, which docs/bookkeeping.md describes. */
const FORMAT_VERSION = 1;
const SCHEMA = '_enrich';

const TABLES = {
  format: 'version INTEGER',
  outputs: 'id VARCHAR, schema_name VARCHAR, table_name VARCHAR, state JSON',
  runs: `run_id VARCHAR, status VARCHAR, started_at TIMESTAMPTZ, seconds DOUBLE, job VARCHAR, source VARCHAR,
    output VARCHAR, pipeline_version INTEGER, model VARCHAR, pipeline JSON, "rows" BIGINT, computed BIGINT,
    reused BIGINT, failed BIGINT, deleted BIGINT, words BIGINT, rebuilt VARCHAR, error VARCHAR`,
  failures: 'run_id VARCHAR, id VARCHAR, reason VARCHAR',
};

/** What the last successful run left in an output. */
export interface OutputState {
  readonly pipeline: PipelineIdentity;
  readonly columns: readonly ColumnInfo[];
  readonly roles: Roles;
  /** The snapshot's checksum. */
  readonly checksum: string;
  /** DuckDB's `hash` of a constant. If that changes, no stored checksum means anything. */
  readonly hashProbe: string;
  /** See stampOf. */
  readonly stamp: string | null;
}

export function isBookkeeping({ schema }: TableName): boolean {
  return schema.toLowerCase() === SCHEMA;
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
export function tableOf(output: TableName, kind: 'seals' | 'journal'): TableName {
  return { catalog: output.catalog, schema: SCHEMA, name: `${kind}_${outputId(output)}` };
}

export async function tableExists(connection: DuckDBConnection, table: TableName): Promise<boolean> {
  try {
    await connection.run(`SELECT 1 FROM ${quoteTable(table)} LIMIT 0`);
    return true;
  } catch (error) {
    if (error instanceof Error && error.message.startsWith('Catalog Error')) return false;
    throw error;
  }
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
    const { rows } = await selectNumbers<'rows'>(connection, `SELECT count(*) AS rows FROM ${table}`);
    if (rows > 0 && rows < 100_000) await connection.run(`CREATE OR REPLACE TABLE ${table} AS FROM ${table}`);
  }
}

export async function readOutputState(
  connection: DuckDBConnection,
  output: TableName,
): Promise<OutputState | null> {
  const sql = `SELECT state FROM ${bookkeepingTable(output.catalog, 'outputs')} WHERE id = $1`;
  const [row] = await selectRows<{ state: string }>(connection, sql, [outputId(output)]);
  return row ? (JSON.parse(row.state) as OutputState) : null;
}

/** Call it inside a transaction. */
export async function writeOutputState(
  connection: DuckDBConnection,
  output: TableName,
  state: OutputState,
): Promise<void> {
  const table = bookkeepingTable(output.catalog, 'outputs');
  const id = outputId(output);
  await connection.run(`DELETE FROM ${table} WHERE id = $1`, [id]);
  await connection.run(`INSERT INTO ${table} VALUES ($1, $2, $3, $4)`, [
    id,
    output.schema,
    output.name,
    JSON.stringify(state),
  ]);
}
