// SQL for a PostgreSQL server itself, sent through DuckDB's extension.
import type { DuckDBConnection } from '@duckdb/node-api';
import { EnrichError, messageOf } from '../errors.js';
import { selectRows } from './query.js';
import { quoteName, quoteText, type TableName } from './quote.js';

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

/** The server's own words, without the statement before them and the values that they may go on to quote. */
export function asServerError(error: unknown, context: string): unknown {
  const said = /(?:ERROR|FATAL): {2}(.*)/.exec(messageOf(error))?.[1];
  if (said === undefined) return error;
  if (/lock timeout|deadlock|could not serialize/.test(said))
    return new EnrichError(
      'locked',
      `${context}: ${said}. Another session uses it. Run again, or use --wait SECONDS.`,
    );
  return new EnrichError('failed', `${context}: ${said.replace(/(: |^(?:value )?)["'].*/, '$1***')}`);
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
