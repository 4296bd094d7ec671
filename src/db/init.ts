import { existsSync, readFileSync } from 'node:fs';
import { EnrichError, messageOf } from '../errors.js';
import { realPath, sameFile } from '../real-path.js';
import { attachedFiles } from './attached-files.js';
import { databaseError } from './failures.js';
import { isOpenInProcess } from './open-files.js';
import { type Database, filesOf, retryWhileLocked, type WaitOptions } from './open.js';
import { withoutComments } from './secrets.js';
import { parseScript } from './user-statements.js';

/** The text of an `--init` file; empty without one. */
export function readInit(path: string | undefined): string {
  try {
    return path === undefined ? '' : readFileSync(path, 'utf8').replace(/^\uFEFF/, '');
  } catch (error) {
    const cause = (error as NodeJS.ErrnoException).code ?? messageOf(error);
    // Someone who gives the SQL itself in place of a path may have a password in it.
    const name = /['"=;]/.test(path ?? '') ? '' : ` ${path}`;
    throw new EnrichError(
      'usage',
      `Cannot read the --init file${name} (${cause}). It takes the path of a file of SQL.`,
    );
  }
}

/** DuckDB would open a file a second time in this process, and each copy would then lose the other's writes. */
async function refuseSecondOpening({ connection }: Database, sql: string): Promise<void> {
  const files = attachedFiles(sql).filter((file) => existsSync(file));
  if (files.length === 0) return;
  const own = (await filesOf(connection)).map((file) => realPath(file));
  for (const file of files) {
    const twin = [...own, ...files].find((other) => other !== file && sameFile(other, file));
    if (twin) throw new EnrichError('usage', `${file} and ${twin} are one file. Attach it once.`);
    if (own.includes(file) || !isOpenInProcess(file)) continue;
    throw new EnrichError(
      'locked',
      `The database ${file}, which --init attaches, is open in this program. Close it, or pass its DuckDBInstance as db.`,
    );
  }
}

/** Runs the statements of an `--init` file, waiting for a locked ATTACH. Errors quote none of its secrets. */
export async function runInit(database: Database, sql: string, options: WaitOptions): Promise<void> {
  if (!/[^\s;]/.test(withoutComments(sql))) return;
  const statements = await parseScript(database, sql).catch((error: unknown) => {
    // The parser's message quotes the place, which may be the middle of a password.
    const line = /\nLINE (\d+):/.exec(messageOf(error))?.[1];
    throw new EnrichError('usage', `The --init file has a syntax error${line ? ` in line ${line}` : ''}.`);
  });
  await retryWhileLocked(() => refuseSecondOpening(database, sql), options);
  for (const [index, run] of statements.entries()) {
    await retryWhileLocked(async () => {
      try {
        (await run()).statement.destroySync();
        await database.settings.keepSpillPrivate();
      } catch (error) {
        throw databaseError(error, `Statement ${index + 1} of the --init file failed`, [sql]);
      }
    }, options);
  }
}
