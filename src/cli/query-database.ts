import type { Command } from 'commander';
import { readInit, runInit } from '../db/init.js';
import { type Database, openDatabase } from '../db/open.js';
import { seconds } from './numbers.js';

export interface DatabaseFlags {
  readonly db?: string;
  readonly init?: string;
  readonly wait?: number;
}

export function withDatabaseFlags(command: Command): Command {
  return command
    .option('--db <file>', 'the database; else ENRICH_DB, else the only *.duckdb file here')
    .option('--init <file>', 'a file of SQL to run first, such as ATTACH')
    .option('--wait <seconds>', 'wait this long for a locked database', seconds);
}

/** Opens a database for a command that queries it, and runs the `--init` file. */
export async function openForQueries(
  path: string,
  { init, wait, write }: DatabaseFlags & { readonly write?: boolean },
): Promise<Database> {
  const initSql = readInit(init);
  const database = await openDatabase(path, { readOnly: !write, wait });
  try {
    await runInit(database.connection, initSql, { wait });
    return database;
  } catch (error) {
    database.close();
    throw error;
  }
}
