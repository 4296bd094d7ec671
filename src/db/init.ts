import { readFileSync } from 'node:fs';
import type { DuckDBConnection } from '@duckdb/node-api';
import { EnrichError, messageOf } from '../errors.js';
import { databaseError } from './failures.js';
import { type OpenOptions, retryWhileLocked } from './open.js';
import { redactor } from './secrets.js';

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

/** Runs the statements of an `--init` file, waiting for a locked ATTACH. Errors quote none of its secrets. */
export async function runInit(
  connection: DuckDBConnection,
  sql: string,
  options: OpenOptions,
): Promise<void> {
  if (!sql.replace(/--.*|\/\*[^]*?\*\/|;/g, '').trim()) return;
  const statements = await connection.extractStatements(sql).catch((error: unknown) => {
    // The parser's message quotes the place, which may be the middle of a password.
    const line = /\nLINE (\d+):/.exec(messageOf(error))?.[1];
    throw new EnrichError('usage', `The --init file has a syntax error${line ? ` in line ${line}` : ''}.`);
  });
  const redact = redactor([sql]);
  for (let index = 0; index < statements.count; index++) {
    await retryWhileLocked(async () => {
      try {
        const statement = await statements.prepare(index);
        await statement.run().finally(() => statement.destroySync());
      } catch (error) {
        throw databaseError(redact(messageOf(error)), `Statement ${index + 1} of the --init file failed`);
      }
    }, options);
  }
}
