import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { databaseError } from '../../db/failures.js';
import { DEFAULT_DATABASE } from '../../db/locate.js';
import { retryWhileLocked } from '../../db/open.js';
import { selectRows } from '../../db/query.js';
import { quoteText } from '../../db/quote.js';
import type { OutputRequest } from '../destination.js';

const ATTACHED_AS = '__enrich_books';

/** The catalog that keeps the books of an output outside DuckDB: the job's database, else a new file in the working folder. */
export async function booksCatalog(request: OutputRequest, label: string): Promise<string> {
  const { connection, shared } = request.database;
  const [{ name, path }] = await selectRows<{ name: string; path: string | null }>(
    connection,
    `SELECT database_name AS name, path FROM duckdb_databases()
     WHERE type = 'duckdb' AND NOT internal ORDER BY database_oid LIMIT 1`,
  );
  const isNew = !existsSync(DEFAULT_DATABASE);
  if (path !== null || shared || (request.dryRun && isNew)) return name;

  const attach = `ATTACH ${quoteText(resolve(DEFAULT_DATABASE))} AS ${ATTACHED_AS} (${request.dryRun ? 'READ_ONLY' : 'READ_WRITE'})`;
  await retryWhileLocked(async () => {
    await connection.run(attach).catch((error: unknown) => {
      throw databaseError(
        error,
        `Cannot keep the books of ${label} in ${DEFAULT_DATABASE}. Name a file with --db`,
      );
    });
  }, request);
  if (isNew)
    request.warn(
      `The books of ${label} are in the new file ${DEFAULT_DATABASE}. Keep it, or name another with --db.`,
    );
  return ATTACHED_AS;
}
