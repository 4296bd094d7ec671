// DuckLake has no locks of its own, so a run takes one from the database that holds the lake's catalog.
import { createHash } from 'node:crypto';
import type { DuckDBConnection } from '@duckdb/node-api';
import { selectRows } from '../../../db/query.js';
import { quoteText } from '../../../db/quote.js';
import { messageOf } from '../../../errors.js';
import { temporaryName } from '../../../incremental/relation.js';
import { tryRunLock } from '../postgres/locks.js';

export class LakeLock {
  readonly #attachedAs = temporaryName('lock');

  constructor(private readonly lake: string) {}

  /** A catalog in a DuckDB file is locked already. Where no lock can be had, the later of two runs fails to commit. */
  async tryTake(holder: DuckDBConnection, key: string): Promise<boolean> {
    const [{ kind, path, metadata }] = await selectRows<Record<'kind' | 'path' | 'metadata', string>>(
      holder,
      `SELECT catalog_type AS kind, path, coalesce(options['metadata_catalog'], '__ducklake_metadata_' || database_name) AS metadata
       FROM duckdb_databases(), ducklake_settings(${quoteText(this.lake)}) WHERE database_name = $1`,
      [this.lake],
    );
    if (kind === 'postgres') {
      return tryRunLock(holder, metadata, key).catch((error: unknown) => {
        // A secret can give the catalog a name that nothing tells.
        if (messageOf(error).includes('Failed to find attached database')) return true;
        throw error;
      });
    }
    return kind !== 'sqlite' || this.#tryFile(holder, path.replace(/^sqlite:/i, ''), key);
  }

  async release(connection: DuckDBConnection): Promise<void> {
    await connection.run(`DETACH DATABASE IF EXISTS ${this.#attachedAs}`);
  }

  /** A write to the catalog itself would hold up all the lake's writers, so this begins one in an empty file beside it. */
  async #tryFile(holder: DuckDBConnection, catalogFile: string, key: string): Promise<boolean> {
    const file = `${catalogFile}-enrich-${createHash('sha256').update(key).digest('hex').slice(0, 16)}.lock`;
    try {
      await holder.run(
        `ATTACH IF NOT EXISTS ${quoteText(file)} AS ${this.#attachedAs} (TYPE sqlite, BUSY_TIMEOUT 1, JOURNAL_MODE 'OFF')`,
      );
      await holder.run(`BEGIN; CREATE TABLE ${this.#attachedAs}.never_committed (id INTEGER)`);
      return true;
    } catch (error) {
      // The file may be another user's, and the commit's own check then has to do.
      return !messageOf(error).includes('database is locked');
    }
  }
}
