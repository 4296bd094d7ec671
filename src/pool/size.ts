import { totalmem } from 'node:os';
import { grantedCores } from './cores.js';

/** For the main thread and DuckDB's default cache. */
const RESERVED_BYTES = 500e6;

/** A worker with all columns and its caches full. With the default columns it takes about 100 MB. */
const WORKER_BYTES = 160e6;

/** The machine's memory, or the container's limit if that is less. */
export function grantedMemory(): number {
  return Math.min(totalmem(), process.constrainedMemory() || Infinity);
}

/** One for each core, as far as they fit in memory. */
export function defaultWorkers(): number {
  return Math.max(1, Math.min(grantedCores(), Math.floor((grantedMemory() - RESERVED_BYTES) / WORKER_BYTES)));
}
