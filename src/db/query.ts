import type { DuckDBConnection, DuckDBValue } from '@duckdb/node-api';
import { messageOf } from '../errors.js';

/** All rows of a small result, as JavaScript values. Unlike a stream, this cannot end early unnoticed. */
export async function selectRows<Row>(
  connection: DuckDBConnection,
  sql: string,
  values?: DuckDBValue[],
): Promise<Row[]> {
  return (await connection.runAndReadAll(sql, values)).getRowObjectsJS() as Row[];
}

/** The numbers of a one-row result, by column name. NULL counts as 0. */
export async function selectNumbers<Name extends string>(
  connection: DuckDBConnection,
  sql: string,
  values?: DuckDBValue[],
): Promise<Record<Name, number>> {
  const [row] = await selectRows<Record<Name, unknown>>(connection, sql, values);
  const numbers = Object.entries(row).map(([name, value]) => [name, Number(value)]);
  return Object.fromEntries(numbers) as Record<Name, number>;
}

/** An interrupt that falls between two statements is lost, so it is repeated until the returned function is called. */
export function keepInterrupting(connection: DuckDBConnection): () => void {
  connection.interrupt();
  const timer = setInterval(() => connection.interrupt(), 20);
  return () => clearInterval(timer);
}

/** An interrupt that is meant for the work can hit its ROLLBACK, which would leave the transaction open. */
export async function rollBack(connection: DuckDBConnection): Promise<void> {
  try {
    await connection.run('ROLLBACK');
  } catch (error) {
    // Otherwise a failed COMMIT has rolled back already.
    if (messageOf(error).includes('Interrupted!')) await rollBack(connection);
  }
}

/** Commits what `work` does, or none of it. */
export async function inTransaction<T>(connection: DuckDBConnection, work: () => Promise<T>): Promise<T> {
  await connection.run('BEGIN');
  try {
    const result = await work();
    await connection.run('COMMIT');
    return result;
  } catch (error) {
    await rollBack(connection);
    throw error;
  }
}

export async function countRows(connection: DuckDBConnection, relation: string): Promise<number> {
  return (await selectNumbers<'rows'>(connection, `SELECT count(*) AS rows FROM ${relation}`)).rows;
}
