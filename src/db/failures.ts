import { EnrichError, messageOf } from '../errors.js';

function lockError(message: string): EnrichError | undefined {
  const file = /Could not set lock on file "(.*?)":|Cannot open file "(.*?)": .*another process/s.exec(
    message,
  );
  if (!file) return undefined;
  const holder = /(?:held|already open) in\s+(.+? \(PID \d+\))/.exec(message)?.[1] ?? 'another process';
  return new EnrichError(
    'locked',
    `The database ${file[1] ?? file[2]} is locked by ${holder}. Close it there, or use --wait SECONDS.`,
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

export function isOutOfMemory(message: string): boolean {
  return /Out of Memory Error|failed to (pin|allocate)|could not allocate/.test(message);
}

/**
 * An error from DuckDB as a short EnrichError that starts with `context`. The excerpt of the
 * statement is left out, since it may hold a secret.
 */
export function databaseError(error: unknown, context: string): EnrichError {
  if (error instanceof EnrichError) return error;
  const message = messageOf(error);
  if (isOutOfMemory(message))
    return new EnrichError(
      'failed',
      `${context}: ${message.split('\n')[0]}\nGive DuckDB more memory; a job takes --memory-limit SIZE.`,
    );
  const cause = message
    .split(/\n+LINE \d+:/)[0]
    .split('\n')
    .filter((line) => line.trim())
    .slice(0, 2)
    .join('\n');
  return (
    lockError(message) ??
    extensionError(message) ??
    new EnrichError('failed', `${context}: ${cause.slice(0, 600)}`)
  );
}
