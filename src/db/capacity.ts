// How much of the machine DuckDB may use.
import { ADDRESS_LIMIT, MB } from '../address-space.js';
import { grantedCores } from '../pool/cores.js';
import { grantedMemory } from '../pool/size.js';

export const DEFAULT_CACHE_MB = 256;

/** Enough to join, sort and insert a page of rows. With less, DuckDB spills what the next page needs. */
export const WRITING_CACHE_MB = 64;

/** Node takes a gigabyte of addresses, the workers get half of the rest, and DuckDB reserves about twice what it counts. */
const ADDRESSABLE_MB = Math.max(DEFAULT_CACHE_MB, ((ADDRESS_LIMIT ?? Infinity) - 1024 * MB) / 4 / 1e6);

export function mostCacheMb(): number {
  return Math.floor(Math.min((0.8 * grantedMemory()) / 1e6, ADDRESSABLE_MB));
}

/** Each thread has a stack and a heap of its own. */
export function mostThreads(): number {
  return Math.min(grantedCores(), Math.floor(ADDRESSABLE_MB / DEFAULT_CACHE_MB));
}

/** What to open an instance with, since DuckDB's defaults know of no limit on addresses. */
export const WITHIN_ADDRESS_LIMIT: Readonly<Record<string, string>> =
  ADDRESS_LIMIT === undefined ? {} : { threads: String(mostThreads()), memory_limit: `${mostCacheMb()}MB` };
