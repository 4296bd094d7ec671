// DuckDB's lock keeps only other processes out, and is lost when this one opens and closes the file a second time.
import { closeSync, fstatSync, openSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { isDuckDb } from './file-format.js';

function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

/** `flock FILE command` hands the command an open descriptor, which is no database's. */
function isFromFlock(descriptor: number): boolean {
  return /\bFLOCK\b/.test(attempt(() => readFileSync(`/proc/self/fdinfo/${descriptor}`, 'utf8')) ?? '');
}

/**
 * The descriptor through which this process has a DuckDB file open, which must not be closed.
 * None on Windows, where a second opening fails by itself.
 */
export function descriptorOf(path: string): number | undefined {
  const file = attempt(() => statSync(path, { bigint: true }));
  if (!file) return undefined;
  return (attempt(() => readdirSync('/dev/fd')) ?? []).map(Number).find((descriptor) =>
    attempt(() => {
      const { dev, ino } = fstatSync(descriptor, { bigint: true });
      return dev === file.dev && ino === file.ino && !isFromFlock(descriptor) && isDuckDb(descriptor);
    }),
  );
}

export function isOpenInProcess(path: string): boolean {
  return descriptorOf(path) !== undefined;
}

/** Reads a file without releasing a lock that DuckDB has on it. Undefined if there is no such file, or `read` throws. */
export function readDatabaseFile<T>(path: string, read: (descriptor: number) => T): T | undefined {
  return attempt(() => {
    if (!statSync(path).isFile()) return undefined;
    const held = descriptorOf(path);
    const descriptor = held ?? openSync(path, 'r');
    try {
      return read(descriptor);
    } finally {
      if (held === undefined) closeSync(descriptor);
    }
  });
}
