import type { DuckDBInstance } from '@duckdb/node-api';
import { WITHIN_ADDRESS_LIMIT } from './capacity.js';
import { duckdb } from './driver.js';
import { IN_MEMORY } from './locate.js';
import { quoteText } from './quote.js';

/** What each instance of ours is opened with. */
export const INSTANCE_CONFIG = {
  autoinstall_known_extensions: 'false',
  // New files then open in every DuckDB from 1.0 on. One that exists keeps its own storage version.
  storage_compatibility_version: 'v0.10.2',
  ...WITHIN_ADDRESS_LIMIT,
};

export function openInMemory(): Promise<DuckDBInstance> {
  return duckdb().DuckDBInstance.fromCache(IN_MEMORY, INSTANCE_CONFIG);
}

/** Attaches a file to an instance that is closed again at once. Returns DuckDB's error, or null if there was none. */
export async function probeAttach(path: string, option: string): Promise<Error | null> {
  const instance = await openInMemory();
  const connection = await instance.connect();
  try {
    await connection.run(`ATTACH ${quoteText(path)} AS probe (TYPE duckdb, ${option})`);
    return null;
  } catch (error) {
    return error as Error;
  } finally {
    connection.closeSync();
    instance.closeSync();
  }
}
