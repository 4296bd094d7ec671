import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { databaseError } from '../../db/failures.js';
import { DEFAULT_DATABASE, mayWriteDefault } from '../../db/locate.js';
import { retryWhileLocked } from '../../db/open.js';
import { selectRows } from '../../db/query.js';
import { quoteText } from '../../db/quote.js';
import type { OutputRequest } from '../destination.js';

const ATTACHED_AS = '__enrich_books';

/**
 * The catalog for the run log, the journal and the cached checksums of an output outside DuckDB: the job's database,
 * else a file in the working folder, else memory.
 */
export async function localCatalog(request: OutputRequest, label: string): Promise<string> {
  const { connection, shared, guarded } = request.database;
  const [{ name, path }] = await selectRows<{ name: string; path: string | null }>(
    connection,
    `SELECT database_name AS name, path FROM duckdb_databases()
     WHERE type = 'duckdb' AND NOT internal ORDER BY database_oid LIMIT 1`,
  );
  const isNew = !existsSync(DEFAULT_DATABASE);
  if (path !== null || shared || (request.dryRun ? isNew : !mayWriteDefault())) return name;

  const attach = `ATTACH ${quoteText(resolve(DEFAULT_DATABASE))} AS ${ATTACHED_AS} (${request.dryRun ? 'READ_ONLY' : 'READ_WRITE'})`;
  await retryWhileLocked(async () => {
    await guarded(() => connection.run(attach)).catch((error: unknown) => {
      throw databaseError(
        error,
        `Cannot log the runs into ${label} in ${DEFAULT_DATABASE}. Name a file with --db`,
      );
    });
  }, request);
  if (isNew)
    request.warn(
      `The runs into ${label} are logged in the new file ${DEFAULT_DATABASE}. --db names another.`,
    );
  return ATTACHED_AS;
}
