import { existsSync, rmSync } from 'node:fs';
import type { DuckDBInstance } from '@duckdb/node-api';
import { openedFiles } from '../db/attached-files.js';
import { duckdb } from '../db/driver.js';
import { isCorruption } from '../db/failures.js';
import { readInit } from '../db/init.js';
import { DEFAULT_DATABASE, IN_MEMORY, locateDatabase, mayWriteDefault } from '../db/locate.js';
import { filesOf, openDatabase } from '../db/open.js';
import { isEmpty } from '../db/tables.js';
import { fileFormatOf } from '../output/names.js';
import { fileIdentity, realPath } from '../real-path.js';
import { interruption, type Job, RunContext } from './context.js';
import type { JobOptions, Summary } from './options.js';
import { carryOut } from './run.js';
import { inTurn } from './turns.js';

/** `toFile` says that nothing is written to the database. */
export function chooseDatabase(
  { db, file, table, init: initFile, dryRun }: JobOptions,
  initSql: string,
  toFile: boolean,
): string | DuckDBInstance {
  if (typeof db === 'object') return db;
  const init = initFile === undefined ? undefined : initSql;
  if (file !== undefined && toFile && db === undefined) return IN_MEMORY;
  // What --init attaches may hold the output, which then needs no file here.
  const forFiles = init === undefined || mayWriteDefault() ? DEFAULT_DATABASE : IN_MEMORY;
  const fallback = file !== undefined ? forFiles : toFile && table === undefined ? IN_MEMORY : undefined;
  // Only a table that no --init file supplies has to be in the database already.
  const create = table === undefined || init !== undefined;
  const path = locateDatabase(db, { init, fallback, create });
  return (toFile || dryRun) && !existsSync(path) ? IN_MEMORY : path;
}

/** The DuckDB files that a job may open besides its database. */
function otherDatabases(db: string | DuckDBInstance, init: string, { query, where }: JobOptions): string[] {
  // An output in another system has its bookkeeping in the default file if there is no other.
  const mayUseDefault = db === IN_MEMORY && /postgres|ducklake/i.test(init);
  return [...(mayUseDefault ? [realPath(DEFAULT_DATABASE)] : []), ...openedFiles(init, [query, where])];
}

/** Loads the driver that reads the files of all these jobs. What is wrong with a job is left for its run to report. */
export function loadDriverFor(jobs: readonly JobOptions[]): void {
  const files = jobs.flatMap((options) => {
    try {
      const init = readInit(options.init);
      const db = chooseDatabase(options, init, fileFormatOf(options.out ?? '') !== undefined);
      return [...(typeof db === 'string' ? [db] : []), ...otherDatabases(db, init, options)];
    } catch {
      return [];
    }
  });
  duckdb(files);
}

/** The real paths of the files that a job may lock or replace. */
async function filesUsed(
  db: string | DuckDBInstance,
  init: string,
  options: Job['options'],
): Promise<string[]> {
  const { out } = options;
  const others = [...otherDatabases(db, init, options), ...(fileFormatOf(out) ? [realPath(out)] : [])];
  if (db === IN_MEMORY) return others;
  if (typeof db === 'string') return [realPath(db), ...others];
  const connection = await db.connect();
  const files = await filesOf(connection).finally(() => connection.closeSync());
  return [...files.map((file) => realPath(file)), ...others];
}

async function openAndRun(job: Job, db: string | DuckDBInstance, init: string): Promise<Summary> {
  const { out, dryRun, wait, signal } = job.options;
  const toFile = fileFormatOf(out) !== undefined;
  const readOnly = dryRun || (toFile && !init);
  const isNew = typeof db === 'string' && db !== IN_MEMORY && !existsSync(db);
  const database = await openDatabase(db, {
    readOnly,
    wait,
    signal,
    spillBeside: toFile ? realPath(out) : undefined,
    otherFiles: otherDatabases(db, init, job.options),
    warn: job.warn,
  });
  const run = new RunContext(job, database, init);
  try {
    run.reportReading();
    return await carryOut(run);
  } catch (error) {
    const failure = run.explain(error);
    // A damaged file stays as it is, for whoever tries to rescue it.
    if (isCorruption(failure)) await database.settings.skipClosingCheckpoint().catch(() => undefined);
    throw failure;
  } finally {
    run.stopInterrupting();
    await database.settings.restore();
    const unused = isNew && (await isEmpty(database.connection, realPath(db)));
    // Removed while still locked, so that it cannot be another process's by now.
    if (unused && process.platform !== 'win32') rmSync(realPath(db), { force: true });
    await database.close();
  }
}

/** Opens the job's database when it is this job's turn, runs the job, and releases the database whatever happens. */
export async function runInDatabase(job: Job): Promise<Summary> {
  const { signal } = job.options;
  const init = readInit(job.options.init);
  const db = chooseDatabase(job.options, init, fileFormatOf(job.options.out) !== undefined);
  try {
    const files = await filesUsed(db, init, job.options);
    // A file that is yet to be made has only its path, and a hard link has another.
    const needs = [
      ...files,
      ...files.flatMap((file) => fileIdentity(file) ?? []),
      ...(typeof db === 'object' ? [db] : []),
    ];
    return await inTurn(needs, signal, () => openAndRun(job, db, init));
  } catch (error) {
    throw signal?.aborted ? interruption() : error;
  }
}
