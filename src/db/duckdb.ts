import { createRequire } from 'node:module';
import type * as Api from '@duckdb/node-api';

// Importing this CommonJS package makes Node scan its hundreds of files for exports, which doubles the load time.
export const duckdb = createRequire(import.meta.url)('@duckdb/node-api') as typeof Api;
