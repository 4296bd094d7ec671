import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type DuckDBConnection, DuckDBInstance } from '@duckdb/node-api';
import { EnrichError, messageOf } from '../errors.js';
import { databaseError } from './failures.js';
import { IN_MEMORY } from './locate.js';

export interface OpenOptions {
  readonly readOnly?: boolean;
  /** How many seconds to keep trying while another process holds the lock. */
  readonly wait?: number;
  readonly signal?: AbortSignal;
}

export interface Database {
  readonly instance: DuckDBInstance;
  readonly connection: DuckDBConnection;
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
async function openInstance(path: string, readOnly: boolean): Promise<DuckDBInstance> {
  const offline = { autoinstall_known_extensions: 'false' };
  if (path === IN_MEMORY) return DuckDBInstance.create(path, offline);
  // The cache shares an open file only with the settings it was opened with, so try each that may be in use.
  for (const settings of [
    ...(readOnly ? [{ ...offline, access_mode: 'READ_ONLY' }] : []),
    offline,
    undefined,
  ]) {
    try {
      return await DuckDBInstance.fromCache(resolve(path), settings);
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
  const instance = owned
    ? await retryWhileLocked(() => openInstance(db, options.readOnly ?? false), options)
    : db;
  const connection = await instance.connect();
  return {
    instance,
    connection,
    close(): void {
      connection.closeSync();
      if (owned) instance.closeSync();
    },
  };
}
