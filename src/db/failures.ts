import { closeSync, openSync } from 'node:fs';
import { ADDRESS_LIMIT, describeLimit } from '../address-space.js';
import { EnrichError, messageOf } from '../errors.js';
import { newerFileRemedy } from './driver.js';
import { redactor } from './secrets.js';
import { withholdValues } from './withhold.js';

/** Windows refuses to open a file that is in use, and says so in the user's language. Its error code is the same in all. */
function isBusy(path: string): boolean {
  if (process.platform !== 'win32') return false;
  try {
    closeSync(openSync(path, 'r+'));
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EBUSY';
  }
}

/** Goes by DuckDB's own words, and not by the system's that follow them. */
function lockError(message: string): EnrichError | undefined {
  const [, failedTo, file] =
    /IO Error: (Could not set lock on|Cannot open) file "(.*?)":/s.exec(message) ?? [];
  if (file === undefined) return undefined;
  const holder = /(?:held|already open) in\s+(.*?\(?PID \d+\)?)/.exec(message)?.[1];
  if (failedTo === 'Cannot open' && holder === undefined && !isBusy(file)) return undefined;
  return new EnrichError(
    'locked',
    `The database ${file} is locked by ${holder ?? 'another process'}. Close it there, or use --wait SECONDS.`,
  );
}

function extensionError(message: string): EnrichError | undefined {
  const patterns = [
    /Install it first using "INSTALL (\w+)"/,
    /required extension '(\w+)'/,
    /Failed to download extension "(\w+)"/,
    /exists in the (\w+) extension/,
  ];
  const name = patterns.map((pattern) => pattern.exec(message)?.[1]).find(Boolean);
  if (!name) return undefined;
  return new EnrichError(
    'failed',
    `DuckDB's extension "${name}" is not installed. Put "INSTALL ${name};" first in the --init file (this downloads it once),\n` +
      `or, offline, "LOAD '/path/to/${name}.duckdb_extension';" with a file built for this version of DuckDB.`,
  );
}

function otherVersionError(message: string, context: string): EnrichError | undefined {
  if (/created with an? newer version|written with a storage version greater/.test(message)) {
    const cause = 'the file is in the format of a newer DuckDB than the one that is loaded';
    return new EnrichError('failed', `${context}: ${cause}.\n${newerFileRemedy()}`);
  }
  const [, built, loaded] =
    /built specifically for DuckDB version '(v[\w.-]+)'.*version of DuckDB is '(v[\w.-]+)'/s.exec(message) ??
    [];
  if (built === undefined) return undefined;
  const otherRemedy =
    built.startsWith('v1.5') && loaded.startsWith('v2')
      ? ` Or run on 1.5, without ENRICH_DUCKDB=2 and on a copy of each file of DuckDB 2:\nATTACH 'copy.duckdb' (STORAGE_VERSION 'v1.5.0'); COPY FROM DATABASE yours TO copy;`
      : '';
  return new EnrichError(
    'failed',
    `${context}: the extension is for DuckDB ${built}, but ${loaded} is loaded. Get its file for ${loaded}.${otherRemedy}`,
  );
}

/** Whether a block of a DuckDB file does not fit its checksum. */
export function isCorruption(error: unknown): boolean {
  return messageOf(error).includes('Corrupt database file');
}

function remedyFor(cause: string): string {
  if (isCorruption(cause)) return '\nThe file is damaged, and is left untouched. Restore it from a backup.';
  return cause.includes('not supported in storage versions')
    ? '\nCast the column in a --query, or write to a file that DuckDB made with that STORAGE_VERSION.'
    : '';
}

export function isOutOfMemory(error: unknown): boolean {
  return /^(Out of Memory Error|[^'"]*(failed to (pin|allocate)|could not allocate))/.test(messageOf(error));
}

/** The same whatever call raised it, and whether or not the user has set `errors_as_json`. */
function plainMessageOf(error: unknown): string {
  const message = messageOf(error).replace(/^Failed to extract statements: /, '');
  if (!message.startsWith('{"exception_type"')) return message;
  const fields = JSON.parse(message) as Record<string, string>;
  return `${fields.exception_type} Error: ${fields.exception_message}`;
}

/** What nlp() throws comes back as DuckDB's own error. This one quotes no value. */
const NO_ROOM_FOR_NLP =
  /^Invalid Input Error: .*?(There is no room for the model under the address-space limit.*\nRaise it.*)/;

function explained(message: string, context: string, statements: readonly string[]): EnrichError {
  const [, noRoom] = NO_ROOM_FOR_NLP.exec(message) ?? [];
  if (noRoom) return new EnrichError('failed', noRoom);
  if (isOutOfMemory(message)) {
    const remedy =
      ADDRESS_LIMIT === undefined
        ? 'Give DuckDB more memory; a job takes --memory-limit SIZE.'
        : `Raise ${describeLimit()}, or any --memory-limit that is below a quarter of it.`;
    return new EnrichError('failed', `${context}: ${message.split('\n')[0]}\n${remedy}`);
  }
  const cause = redactor(statements)(withholdValues(message, statements)).slice(0, 600);
  return (
    lockError(message) ??
    extensionError(message) ??
    otherVersionError(message, context) ??
    new EnrichError('failed', `${context}: ${cause}${remedyFor(cause)}`)
  );
}

/**
 * Any error as a short EnrichError that is safe to log: it quotes no value, and no secret of `statements`, which
 * is the user's SQL. One from DuckDB starts with `context`. It has no `cause`, since that would not be safe.
 */
export function databaseError(
  error: unknown,
  context: string,
  statements: readonly string[] = [],
): EnrichError {
  const known = error instanceof EnrichError ? error : explained(plainMessageOf(error), context, statements);
  const message = redactor(statements)(known.message);
  return message === known.message ? known : new EnrichError(known.code, message);
}
