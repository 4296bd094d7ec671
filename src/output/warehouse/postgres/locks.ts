// Advisory locks that end with their transaction, and so also work through a pooler such as PgBouncer.
import type { DuckDBConnection } from '@duckdb/node-api';
import { postgresText, runOnServer, selectOnServer } from '../../../db/postgres.js';

export async function tryAdvisoryLock(
  connection: DuckDBConnection,
  catalog: string,
  key: string,
): Promise<boolean> {
  const sql = `SELECT pg_try_advisory_xact_lock(hashtextextended(${postgresText(`enrich ${key}`)}, 0)) AS "isOurs"`;
  return (await selectOnServer<{ isOurs: boolean }>(connection, catalog, sql))[0].isOurs;
}

/** Begins a transaction on `holder` that idles for a whole run. It has no snapshot, so it does not hold back VACUUM. */
export async function tryRunLock(holder: DuckDBConnection, catalog: string, key: string): Promise<boolean> {
  const sql =
    'SELECT rolconnlimit = 1 AND NOT rolsuper AS "isLast" FROM pg_roles WHERE rolname = session_user';
  // The run itself needs the only connection, so the check before publishing has to do.
  if ((await selectOnServer<{ isLast: boolean }>(holder, catalog, sql))[0]?.isLast) return true;
  await holder.run('BEGIN');
  await runOnServer(
    holder,
    catalog,
    `SET TRANSACTION ISOLATION LEVEL READ COMMITTED;
     SELECT set_config(name, '0', true) FROM pg_settings WHERE name IN ('idle_in_transaction_session_timeout', 'transaction_timeout')`,
  );
  return tryAdvisoryLock(holder, catalog, `run ${key}`);
}
