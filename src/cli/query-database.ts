import type { Command } from 'commander';
import { openedFiles } from '../db/attached-files.js';
import { databaseError } from '../db/failures.js';
import { readInit, runInit } from '../db/init.js';
import { IN_MEMORY, locateDatabase } from '../db/locate.js';
import { type Database, openDatabase } from '../db/open.js';
import { seconds } from './numbers.js';
import { printWarning } from './terminal.js';

export interface DatabaseFlags {
  readonly db?: string;
  readonly init?: string;
  readonly wait?: number;
}

export function withDatabaseFlags(command: Command): Command {
  return command
    .optionsGroup('Database:')
    .option('--db <file>', 'the database; else ENRICH_DB, else the only *.duckdb file here')
    .option('--init <file>', 'a file of SQL to run first, such as ATTACH')
    .option('--wait <seconds>', 'wait this long for a locked database', seconds);
}

export interface QueryOptions extends DatabaseFlags {
  readonly write?: boolean;
  /** The user's own SQL. It runs under the user's settings, and without it our queries get the ones that they assume. */
  readonly script?: string;
}

/**
 * Opens a database, runs the `--init` file and then `work`, and closes it. A failure is
 * thrown as an EnrichError that starts with `context`, and quotes no text and no secret.
 */
export async function withQueryDatabase<T>(
  { db, init, wait, write, script }: QueryOptions,
  context: string,
  work: (database: Database, path: string) => Promise<T>,
): Promise<T> {
  const initSql = readInit(init);
  // A query may need no database, but writing to one that exists only in memory would lose the result unnoticed.
  const fallback = script !== undefined && !write ? IN_MEMORY : undefined;
  const path = locateDatabase(db, { init: init && initSql, fallback, create: write });
  const database = await openDatabase(path, {
    readOnly: !write,
    wait,
    otherFiles: openedFiles(initSql, [script]),
    warn: printWarning,
  });
  try {
    await runInit(database, initSql, { wait });
    if (script === undefined) await database.settings.assumeForQueries();
    return await work(database, path);
  } catch (error) {
    throw databaseError(error, context, [initSql, script ?? '']);
  } finally {
    await database.close();
  }
}
