import { existsSync, readdirSync } from 'node:fs';
import { EnrichError, listed } from '../errors.js';
import { sameFile } from '../real-path.js';
import { isWritable } from '../write-file.js';
import { attachedFiles } from './attached-files.js';
import { isConnectionString } from './secrets.js';

export const IN_MEMORY = ':memory:';

/** The file that a job creates where it needs a database and none is named. */
export const DEFAULT_DATABASE = 'enrich.duckdb';

/** False in a working folder that is read-only, as a container's often is. */
export function mayWriteDefault(): boolean {
  return isWritable('.');
}

/**
 * The database file to use: the one given, else `ENRICH_DB`, else the only `*.duckdb` file in the
 * working folder, else `fallback`. A file that is named must exist, unless `create` is set. `init` is
 * the SQL of an `--init` file, with which no file is needed, and none is chosen if it attaches them all.
 */
export function locateDatabase(
  given: string | undefined,
  {
    init,
    fallback = init === undefined ? undefined : IN_MEMORY,
    create = false,
  }: { init?: string; fallback?: string; create?: boolean } = {},
): string {
  const named = given ?? (process.env.ENRICH_DB || undefined);
  const option = given === undefined ? 'ENRICH_DB' : '--db';
  if (named !== undefined && isConnectionString(named) && !existsSync(named)) {
    throw new EnrichError(
      'usage',
      `${option} takes the path of a DuckDB file, not a connection string. ATTACH other databases in an --init file.`,
    );
  }
  // DuckDB would open such a file as a view in memory.
  if (named !== undefined && /\.(csv|tsv|json|jsonl|ndjson|parquet|xlsx)(\.gz)?$/i.test(named)) {
    throw new EnrichError(
      'usage',
      `${option} takes a DuckDB file, not ${named}. A job reads such a file with --file.`,
    );
  }
  if (named !== undefined && (named === IN_MEMORY || (create && named) || existsSync(named))) return named;

  const files = readdirSync('.')
    .filter((name) => name.endsWith('.duckdb'))
    .sort();
  if (named !== undefined) {
    const found = files.length > 0 ? ` This folder has: ${listed(files)}.` : '';
    throw new EnrichError('usage', `There is no database ${JSON.stringify(named)}. Check ${option}.${found}`);
  }
  // ATTACH IF NOT EXISTS passes over a file that is open already.
  const attached = init === undefined || /\bIF\s+NOT\s+EXISTS\s*'/i.test(init) ? [] : attachedFiles(init);
  const others = files.filter((file) => !attached.some((other) => sameFile(other, file)));
  if (files.length > 0 && others.length === 0) return IN_MEMORY;
  if (others.length === 1 && others[0] === DEFAULT_DATABASE) return DEFAULT_DATABASE;
  if (files.length === 1) return files[0];
  if (files.length > 1) {
    throw new EnrichError(
      'usage',
      `This folder has several databases: ${listed(files)}. Choose one with --db.`,
    );
  }
  if (fallback !== undefined) return fallback;
  throw new EnrichError(
    'usage',
    'This folder has no *.duckdb file. Name the database with --db or ENRICH_DB.',
  );
}
