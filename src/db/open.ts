import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { DuckDBConnection, DuckDBInstance } from '@duckdb/node-api';
import { EnrichError, messageOf } from '../errors.js';
import { WITHIN_ADDRESS_LIMIT } from './capacity.js';
import { duckdb } from './duckdb.js';
import { databaseError } from './failures.js';
import { IN_MEMORY } from './locate.js';
import { isOpenInProcess } from './open-files.js';
import { selectRows } from './query.js';
import { quoteText } from './quote.js';
import { Settings } from './settings.js';

export interface OpenOptions {
  readonly readOnly?: boolean;
  /** How many seconds to keep trying while another process holds the lock. */
  readonly wait?: number;
  readonly signal?: AbortSignal;
  /** The file beside which DuckDB spills. By default the database, or the working folder if that is in memory. */
  readonly spillBeside?: string;
}

export interface Database {
  readonly instance: DuckDBInstance;
  readonly connection: DuckDBConnection;
  /** Whether the instance was opened by other code, and so outlives us. */
  readonly shared: boolean;
  readonly settings: Settings;
  /** Releases the file. Close any other connection to the instance first. A caller's instance stays open. */
  close(): void;
}

const RETRY_MS = 200;
const CONFIG = { autoinstall_known_extensions: 'false', ...WITHIN_ADDRESS_LIMIT };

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

/**
 * Whether DuckDB's cache of instances knows the file. Asking the cache itself would open the file and so
 * release its lock, whereas this ATTACH fails before that, in one way or the other.
 */
async function isCached(path: string): Promise<boolean> {
  const instance = await duckdb.DuckDBInstance.fromCache(IN_MEMORY, CONFIG);
  const connection = await instance.connect();
  const outcome = await connection
    .run(`ATTACH ${quoteText(path)} AS probe (TYPE duckdb, no_such_option 1)`)
    .catch(messageOf);
  connection.closeSync();
  instance.closeSync();
  return typeof outcome === 'string' && outcome.includes('Unique file handle conflict');
}

/** Two instances on one file in one process lose each other's writes, so an open file is shared or refused. */
async function openInstance(path: string, readOnly: boolean): Promise<Pick<Database, 'instance' | 'shared'>> {
  if (path === IN_MEMORY)
    return { instance: await duckdb.DuckDBInstance.fromCache(path, CONFIG), shared: false };
  const isOpen = isOpenInProcess(path);
  // The cache shares an open file only with the settings it was opened with, so try each that may be in use.
  const choices = [...(readOnly ? [{ ...CONFIG, access_mode: 'READ_ONLY' }] : []), CONFIG, undefined];
  for (const config of isOpen && !(await isCached(resolve(path))) ? [] : choices) {
    try {
      const instance = await duckdb.DuckDBInstance.fromCache(resolve(path), config);
      return { instance, shared: isOpen || !config };
    } catch (error) {
      if (!/different configuration|Unique file handle conflict/.test(messageOf(error)))
        throw databaseError(error, `Cannot open ${path}`);
    }
  }
  throw new EnrichError(
    'locked',
    `The database ${path} is open in this program, in an instance that enrich cannot share. Pass that DuckDBInstance as db, or close it first.`,
  );
}

/** Connects to a file (see locateDatabase), to `IN_MEMORY` or to a caller's instance. Never downloads an extension. */
export async function openDatabase(
  db: string | DuckDBInstance,
  options: OpenOptions = {},
): Promise<Database> {
  const { readOnly = false, spillBeside } = options;
  const byPath = typeof db === 'string';
  const { instance, shared } = byPath
    ? await retryWhileLocked(() => openInstance(db, readOnly), options)
    : { instance: db, shared: true };
  const connection = await instance.connect();
  const settings = new Settings(connection, !shared);
  function close(): void {
    connection.closeSync();
    if (byPath) instance.closeSync();
    settings.removeSpillFolder();
  }
  const file = byPath && db !== IN_MEMORY ? db : undefined;
  const locked = file !== undefined && spillBeside === undefined && !readOnly;
  await settings.spillBeside(spillBeside ?? file ?? 'spill', locked).catch((error: unknown) => {
    close();
    throw databaseError(error, 'Cannot choose a folder for DuckDB to spill to');
  });
  return { instance, connection, shared, settings, close };
}

/** A further connection for a job, with the settings that its SQL assumes. */
export async function connectAgain({ instance, settings }: Database): Promise<DuckDBConnection> {
  const connection = await instance.connect();
  await settings.assumeOn(connection).catch((error: unknown) => {
    connection.closeSync();
    throw error;
  });
  return connection;
}

/** The files that a connection's instance has open: its own and those that are attached. */
export async function filesOf(connection: DuckDBConnection): Promise<string[]> {
  const sql = `SELECT path FROM duckdb_databases() WHERE type = 'duckdb' AND path IS NOT NULL`;
  return (await selectRows<{ path: string }>(connection, sql)).map(({ path }) => path);
}
