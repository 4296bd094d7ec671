import { fstatSync, readdirSync, readFileSync, readSync, statSync } from 'node:fs';

const MAGIC = { text: 'DUCK', at: 8 };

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

function isDuckDb(descriptor: number): boolean {
  const magic = Buffer.alloc(MAGIC.text.length);
  readSync(descriptor, magic, 0, magic.length, MAGIC.at);
  return magic.toString() === MAGIC.text;
}

/**
 * Whether this process has a DuckDB file open. Its lock keeps only other processes out, and is lost when
 * the file is opened and closed a second time, so this looks at the descriptors and never at the path.
 * False on Windows, where a second opening fails by itself.
 */
export function isOpenInProcess(path: string): boolean {
  const file = attempt(() => statSync(path, { bigint: true }));
  if (!file) return false;
  return (attempt(() => readdirSync('/dev/fd')) ?? []).map(Number).some((descriptor) =>
    attempt(() => {
      const { dev, ino } = fstatSync(descriptor, { bigint: true });
      return dev === file.dev && ino === file.ino && !isFromFlock(descriptor) && isDuckDb(descriptor);
    }),
  );
}
