import { existsSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import type { DuckDBConnection } from '@duckdb/node-api';
import { quotePath } from '../db/quote.js';
import { isConnectionString } from '../db/secrets.js';
import { describeColumns, resolveTable } from '../db/tables.js';
import { EnrichError } from '../errors.js';

/** One of the two is given. */
export interface SourceOptions {
  readonly table?: string;
  /** A Parquet file. */
  readonly file?: string;
}

export interface Source {
  readonly kind: 'table' | 'file';
  /** For people to read. */
  readonly name: string;
  /** SQL that can follow FROM. */
  readonly sql: string;
}

function refuse(message: string): never {
  throw new EnrichError('usage', message);
}

/** Refuses a source that cannot be, before a database is opened. */
export function checkSource({ table, file, db }: SourceOptions & { readonly db?: string }): void {
  if ((table === undefined) === (file === undefined))
    refuse('Name what to report on with either --table NAME or --file FILE.parquet.');
  if (file === undefined) return;
  if (db !== undefined)
    refuse('--file needs no database. Leave --db out, or name one of its tables with --table.');
  if (isConnectionString(file)) refuse('--file takes a local file, not a URL or a connection string.');
  if (!/\.parquet$/i.test(file))
    refuse(
      `--file takes a .parquet file that enrich wrote, not ${file}. Run the job with --out NAME.parquet.`,
    );
  if (!existsSync(file) || !statSync(file).isFile()) refuse(`There is no file ${file}. Check --file.`);
}

async function parquetSource(connection: DuckDBConnection, file: string): Promise<Source> {
  // DuckDB would take a folder named year=2024 for a column.
  const sql = `read_parquet(${quotePath(file)}, hive_partitioning = false)`;
  await describeColumns(connection, sql).catch(() => {
    throw new EnrichError(
      'failed',
      `${file} cannot be read as Parquet. Check its permissions, or run the job again.`,
    );
  });
  return { kind: 'file', name: basename(file), sql };
}

export async function findSource(
  connection: DuckDBConnection,
  { table, file }: SourceOptions,
): Promise<Source> {
  if (file !== undefined) return parquetSource(connection, file);
  const { label } = await resolveTable(connection, table!);
  return { kind: 'table', name: label, sql: label };
}
