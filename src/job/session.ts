import { existsSync, realpathSync, rmSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { DuckDBInstance } from '@duckdb/node-api';
import { readInit } from '../db/init.js';
import { IN_MEMORY, locateDatabase } from '../db/locate.js';
import { fileOf, openDatabase } from '../db/open.js';
import { isEmpty } from '../db/tables.js';
import type { Summary } from './options.js';
import { interruption, type Job, Run } from './run.js';
import { writeFile } from './to-file.js';
import { writeTable } from './to-table.js';
import { inTurn } from './turns.js';
import { fileFormatOf } from './usage.js';

function chooseDatabase({ db, file, table, init, out, dryRun }: Job['options']): string | DuckDBInstance {
  if (typeof db === 'object') return db;
  const toFile = fileFormatOf(out) !== undefined;
  if (file === undefined) {
    const needsNone = init !== undefined || (toFile && table === undefined);
    return locateDatabase(db, { fallback: needsNone ? IN_MEMORY : undefined });
  }
  if (toFile && db === undefined) return IN_MEMORY;
  const path = locateDatabase(db, { fallback: 'enrich.duckdb', create: true });
  return (toFile || dryRun) && !existsSync(path) ? IN_MEMORY : path;
}

/** The same for every way to name one database. */
async function identify(db: string | DuckDBInstance): Promise<unknown> {
  const path = typeof db === 'string' ? db : await fileOf(db);
  if (path === null || path === IN_MEMORY) return db;
  if (existsSync(path)) return realpathSync(path);
  return existsSync(dirname(path)) ? join(realpathSync(dirname(path)), basename(path)) : resolve(path);
}

async function openAndRun(job: Job, db: string | DuckDBInstance, init: string): Promise<Summary> {
  const { out, dryRun, wait, signal } = job.options;
  const format = fileFormatOf(out);
  const readOnly = dryRun || (format !== undefined && !init);
  const isNew = typeof db === 'string' && db !== IN_MEMORY && !existsSync(db);
  const database = await openDatabase(db, { readOnly, wait, signal });
  const run = new Run(job, database, init);
  try {
    run.report('reading');
    return await (format ? writeFile(run, format) : writeTable(run));
  } catch (error) {
    throw run.explain(error);
  } finally {
    run.stopInterrupting();
    const unused = isNew && (await isEmpty(database.connection));
    // Removed while still locked, so that it cannot be another process's by now.
    if (unused && process.platform !== 'win32') rmSync(db, { force: true });
    database.close();
  }
}

/** Opens the job's database when it is this job's turn, runs the job, and releases the database whatever happens. */
export async function runInDatabase(job: Job): Promise<Summary> {
  const { signal } = job.options;
  const init = readInit(job.options.init);
  const db = chooseDatabase(job.options);
  // Jobs in memory share nothing, unless they attach a file.
  const key = db === IN_MEMORY && !init ? job : await identify(db);
  try {
    return await inTurn(key, signal, () => openAndRun(job, db, init));
  } catch (error) {
    throw signal?.aborted ? interruption() : error;
  }
}
