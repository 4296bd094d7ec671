import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { DuckDBConnection, DuckDBInstance } from '@duckdb/node-api';
import { EnrichError, messageOf } from '../errors.js';
import { holdSignals } from '../held-signals.js';
import { realPath } from '../real-path.js';
import { CrashGuard } from './crash/guard.js';
import { duckdb } from './driver.js';
import { databaseError } from './failures.js';
import { INSTANCE_CONFIG, openInMemory, probeAttach } from './instance.js';
import { IN_MEMORY } from './locate.js';
import { isOpenInProcess } from './open-files.js';
import { keepInterrupting, selectRows } from './query.js';
import { Settings } from './settings.js';

export interface WaitOptions {
  /** How many seconds to keep trying while another process holds the lock. */
  readonly wait?: number;
  readonly signal?: AbortSignal;
}

export interface OpenOptions extends WaitOptions {
  readonly readOnly?: boolean;
  /** The DuckDB files that the user's SQL goes on to open; see openedFiles. They have a say in the choice of driver. */
  readonly otherFiles?: readonly string[];
  /** Told of a repair. */
  readonly warn?: (message: string) => void;
  /** The file beside which DuckDB spills. By default the database, or the working folder if that is in memory. */
  readonly spillBeside?: string;
}

export interface Database {
  readonly instance: DuckDBInstance;
  readonly connection: DuckDBConnection;
  /** Whether the instance was opened by other code, and so outlives us. */
  readonly shared: boolean;
  readonly settings: Settings;
  /** Runs a statement of the user's, which may open a file or make a checkpoint. */
  guarded<T>(statement: () => Promise<T>): Promise<T>;
  /** Call it before a last commit that makes a checkpoint. From then until the file is closed, signals wait. */
  beforeCheckpoint(): Promise<void>;
  /** Releases the file. Close any other connection to the instance first. A caller's instance stays open. */
  close(): Promise<void>;
}

const RETRY_MS = 200;

/** Repeats `attempt` while it fails with the code `locked`, for `wait` seconds at most. */
export async function retryWhileLocked<T>(
  attempt: () => Promise<T>,
  { wait = 0, signal }: WaitOptions,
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
  const failure = await probeAttach(path, 'no_such_option 1');
  return failure?.message.includes('Unique file handle conflict') ?? false;
}

/** Two instances on one file in one process lose each other's writes, so an open file is shared or refused. */
async function openInstance(path: string, readOnly: boolean): Promise<Pick<Database, 'instance' | 'shared'>> {
  if (path === IN_MEMORY) return { instance: await openInMemory(), shared: false };
  const isOpen = isOpenInProcess(path);
  // The cache shares an open file only with the settings it was opened with, so try each that may be in use.
  const choices = [
    ...(readOnly ? [{ ...INSTANCE_CONFIG, access_mode: 'READ_ONLY' }] : []),
    INSTANCE_CONFIG,
    undefined,
  ];
  for (const config of isOpen && !(await isCached(resolve(path))) ? [] : choices) {
    try {
      const instance = await duckdb().DuckDBInstance.fromCache(resolve(path), config);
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

/**
 * Connects to a file (see locateDatabase), to `IN_MEMORY` or to a caller's instance. Repairs what a kill did to
 * the file and to `otherFiles`. Never downloads an extension.
 */
export async function openDatabase(
  db: string | DuckDBInstance,
  options: OpenOptions = {},
): Promise<Database> {
  const { readOnly = false, spillBeside, otherFiles = [], warn = () => undefined } = options;
  const byPath = typeof db === 'string';
  const file = byPath && db !== IN_MEMORY ? db : undefined;
  const files = [...(file === undefined ? [] : [realPath(file)]), ...otherFiles];
  const guard = new CrashGuard(files, warn);
  const { instance, shared } = await retryWhileLocked(async () => {
    duckdb(files);
    await guard.beforeOpening();
    if (!byPath) return { instance: db, shared: true };
    // A file whose creation was cut short is gone by now, and only a writer can make it again.
    return openInstance(db, readOnly && existsSync(db));
  }, options).catch((error: unknown) => {
    guard.release();
    throw error;
  });
  const connection = await instance.connect();
  const settings = new Settings(connection, !shared);
  let releaseSignals: (() => Promise<void>) | undefined;

  async function beforeCheckpoint(): Promise<void> {
    if (!(await guard.beforeCheckpoint(instance))) return;
    releaseSignals ??= holdSignals();
    await settings.makeRoomForCheckpoint();
  }

  async function guarded<T>(statement: () => Promise<T>): Promise<T> {
    await guard.beforeOpening();
    if (!(await guard.beforeCheckpoint(instance))) return statement();
    let stopInterrupting: (() => void) | undefined;
    const release = holdSignals(() => (stopInterrupting ??= keepInterrupting(connection)));
    try {
      return await statement();
    } finally {
      await release();
      stopInterrupting?.();
    }
  }

  async function close(): Promise<void> {
    // After a fatal error DuckDB answers no query, and makes no checkpoint either.
    await beforeCheckpoint().catch(() => undefined);
    connection.closeSync();
    if (byPath) instance.closeSync();
    guard.release();
    settings.removeSpillFolder();
    await releaseSignals?.();
  }

  const locked = file !== undefined && spillBeside === undefined && !readOnly;
  try {
    await guard.beforeCheckpoint(instance);
    await settings.spillBeside(spillBeside ?? file ?? 'spill', locked);
  } catch (error) {
    await close();
    throw databaseError(error, 'Cannot choose a folder for DuckDB to spill to');
  }
  return { instance, connection, shared, settings, guarded, beforeCheckpoint, close };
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
