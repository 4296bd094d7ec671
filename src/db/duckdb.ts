import { createRequire } from 'node:module';
import type * as Api from '@duckdb/node-api';
import { DUCKDB_BYTES, needAddresses } from '../address-space.js';
import { EnrichError, messageOf } from '../errors.js';

function load(): typeof Api {
  needAddresses(DUCKDB_BYTES, 'DuckDB');
  try {
    // Importing this CommonJS package makes Node scan its hundreds of files for exports, which doubles the load time.
    return createRequire(import.meta.url)('@duckdb/node-api') as typeof Api;
  } catch (error) {
    throw new EnrichError(
      'failed',
      `DuckDB does not load on this system (${process.platform} ${process.arch}): ${messageOf(error).split('\n')[0]}\n` +
        'Install enrich again on this machine, with its optional dependencies. enrich pipe needs no DuckDB.',
    );
  }
}

export const duckdb = load();
