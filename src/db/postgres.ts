// SQL for a PostgreSQL server itself, sent through DuckDB's extension.
import type { DuckDBConnection } from '@duckdb/node-api';
import { EnrichError } from '../errors.js';
import { selectRows } from './query.js';
import { quoteName, quoteText, type TableName } from './quote.js';
import { withoutComments } from './secrets.js';

/** Columns by name, each with the one of PostgreSQL's two types for JSON that it has. */
export type JsonTypes = ReadonlyMap<string, 'json' | 'jsonb'>;

/** A string literal that means the same whatever the server's `standard_conforming_strings`. */
export function postgresText(text: string): string {
  return `E${quoteText(text.replaceAll('\\', '\\\\'))}`;
}

/** The table as its server names it. */
export function postgresName({ schema, name }: TableName): string {
  return `${quoteName(schema)}.${quoteName(name)}`;
}

/** A table function for the rows of a query that the server runs. */
export function postgresQuery(catalog: string, sql: string): string {
  return `postgres_query(${quoteText(catalog)}, ${quoteText(sql)})`;
}

export function selectOnServer<Row>(
  connection: DuckDBConnection,
  catalog: string,
  sql: string,
): Promise<Row[]> {
  return selectRows(connection, `FROM ${postgresQuery(catalog, sql)}`);
}

export async function runOnServer(connection: DuckDBConnection, catalog: string, sql: string): Promise<void> {
  await connection.run(`CALL postgres_execute(${quoteText(catalog)}, ${quoteText(sql)})`);
}

/** DuckDB remembers the server's tables, and does not see a change that it did not make itself. */
export async function forgetServerTables(connection: DuckDBConnection): Promise<void> {
  await connection.run('CALL pg_clear_cache()');
}

/**
 * DuckDB takes all text for UTF-8, but libpq asks for the database's own encoding unless told otherwise. Call it before
 * `script` runs. A DuckLake's catalog is left alone, since it has to be read in the way that its other clients write it.
 */
export function askForUtf8(script: string): void {
  const sql = withoutComments(script);
  if (/postgres/i.test(sql) && !/'ducklake:|TYPE\s+'?ducklake/i.test(sql))
    process.env.PGCLIENTENCODING = 'UTF8';
}

/** Throws if text would be garbled on its way, as where askForUtf8 came too late or was overruled. */
export async function requireUtf8(connection: DuckDBConnection, catalog: string): Promise<void> {
  const [{ client, server }] = await selectOnServer<Record<'client' | 'server', string>>(
    connection,
    catalog,
    `SELECT current_setting('client_encoding') AS client, current_setting('server_encoding') AS server`,
  );
  const isAsStored = server === 'SQL_ASCII' || (client === 'SQL_ASCII' && server === 'UTF8');
  if (client === 'UTF8' || isAsStored) return;
  throw new EnrichError(
    'failed',
    `The connection to ${catalog} has the encoding ${client}, which would garble texts. Put client_encoding=UTF8 in its connection string.`,
  );
}
