// A limit on addresses (`ulimit -v`) counts what is only reserved, and V8 aborts the process when it is refused
// some. So whatever reserves much asks here first.
import { readFileSync } from 'node:fs';
import { EnrichError } from './errors.js';

export const MB = 2 ** 20;

/** Without it, Node reserves about 10 GB around each WebAssembly memory, in place of checking bounds. */
export const SMALL_MEMORIES_FLAG = '--disable-wasm-trap-handler';

/** DuckDB's code and its smallest useful cache. */
export const DUCKDB_BYTES = 320 * MB;

/** A worker thread with its model and room for ordinary texts. Threads of Node 26 reserve 280 MB more than those of 24. */
export const THREAD_BYTES = (parseInt(process.versions.node) > 24 ? 600 : 320) * MB;

/** What is left alone for heaps to grow into. */
const SPARE_BYTES = 128 * MB;

function numberIn(file: string, pattern: RegExp): number | undefined {
  try {
    const digits = pattern.exec(readFileSync(file, 'latin1'))?.[1];
    return digits === undefined ? undefined : Number(digits);
  } catch {
    return undefined;
  }
}

/** In bytes. Undefined without a limit, and outside Linux. */
export const ADDRESS_LIMIT =
  process.platform === 'linux' ? numberIn('/proc/self/limits', /^Max address space +(\d+)/m) : undefined;

/** How many more bytes of addresses may be taken. */
export function addressesLeft(): number {
  if (ADDRESS_LIMIT === undefined) return Infinity;
  return ADDRESS_LIMIT - SPARE_BYTES - 1024 * (numberIn('/proc/self/status', /^VmSize:\s*(\d+)/m) ?? 0);
}

/** The limit for a message, with the number that the shell shows. */
export function describeLimit(): string {
  const bytes = ADDRESS_LIMIT ?? Infinity;
  return `the address-space limit of ${(bytes / 1024 / MB).toFixed(1)} GB (ulimit -v ${Math.floor(bytes / 1024)})`;
}

const RAISE_IT =
  (ADDRESS_LIMIT ?? 0) < 3500 * MB
    ? 'Raise it; 4 GB is enough for most work.'
    : 'Raise it, or use fewer workers or pipelines.';

export function outOfAddresses(what: string, remedy = RAISE_IT): EnrichError {
  return new EnrichError('failed', `There is no room for ${what} under ${describeLimit()}.\n${remedy}`);
}

/** Throws unless there is room for that many more bytes. */
export function needAddresses(bytes: number, what: string): void {
  if (addressesLeft() < bytes) throw outOfAddresses(what);
}
