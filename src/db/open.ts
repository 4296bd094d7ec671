import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { DuckDBConnection, DuckDBInstance } from '@duckdb/node-api';
import { EnrichError, messageOf } from '../errors.js';
import { duckdb } from './duckdb.js';
import { databaseError } from './failures.js';
import { IN_MEMORY } from './locate.js';
import { selectRows } from './query.js';

export interface OpenOptions {
  readonly readOnly?: boolean;
  /** How many seconds to keep trying while another process holds the lock. */
  readonly wait?: number;
  readonly signal?: AbortSignal;
}

export interface Database {
  readonly instance: DuckDBInstance;
  readonly connection: DuckDBConnection;
  /** Whether the instance was opened by other code, whose settings must be left alone. */
  readonly shared: boolean;
  /** Releases the file. Close any other connection to the instance first. A caller's instance stays open. */
  close(): void;
}

const RETRY_MS = 200;

/** Repeats `attempt` while it fails with the code `locked`, for `wait` seconds at most. */
export async function retryWhileLocked<T>(
  attempt: () => Promise<T>,
  { wait = 0, signal }: OpenOptions,
): Promise<T> {
  const deadline = performance.now() + wait * 1000;
  for (;;) {
    signal?.throwIfAborted();
    try {
      return await attempt();
    } catch (error) {
      const locked = error instanceof EnrichError && error.code === 'locked';
      if (!locked || performance.now() >= deadline) throw error;
    }
    await sleep(RETRY_MS);
  }
}

/** Two instances on one file in one process lose each other's writes, so files go through DuckDB's cache. */
async function openInstance(path: string, readOnly: boolean): Promise<Pick<Database, 'instance' | 'shared'>> {
  const offline = { autoinstall_known_extensions: 'false' };
  if (path === IN_MEMORY)
    return { instance: await duckdb.DuckDBInstance.fromCache(path, offline), shared: false };
  // The cache shares an open file only with the settings it was opened with, so try each that may be in use.
  for (const settings of [
    ...(readOnly ? [{ ...offline, access_mode: 'READ_ONLY' }] : []),
    offline,
    undefined,
  ]) {
    try {
      return { instance: await duckdb.DuckDBInstance.fromCache(resolve(path), settings), shared: !settings };
    } catch (error) {
      if (!messageOf(error).includes('different configuration'))
        throw databaseError(error, `Cannot open ${path}`);
    }
  }
  throw new EnrichError(
    'locked',
    `The database ${path} is open in this process with other settings. Close it, or pass that DuckDBInstance as db.`,
  );
}

/** Connects to a file (see locateDatabase), to `IN_MEMORY` or to a caller's instance. Never downloads an extension. */
export async function openDatabase(
  db: string | DuckDBInstance,
  options: OpenOptions = {},
): Promise<Database> {
  const owned = typeof db === 'string';
  const { instance, shared } = owned
    ? await retryWhileLocked(() => openInstance(db, options.readOnly ?? false), options)
    : { instance: db, shared: true };
  const connection = await instance.connect();
  return {
    instance,
    connection,
    shared,
    close(): void {
      connection.closeSync();
      if (owned) instance.closeSync();
    },
  };
}

/** The file that an instance was opened on; null if it is in memory. */
export async function fileOf(instance: DuckDBInstance): Promise<string | null> {
  const connection = await instance.connect();
  try {
    const sql = 'SELECT path FROM duckdb_databases() WHERE database_name = current_database()';
    return (await selectRows<{ path: string | null }>(connection, sql))[0].path;
  } finally {
    connection.closeSync();
  }
}
