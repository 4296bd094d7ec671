import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { afterAll } from 'vitest';
import { ROOT } from './command.js';

/** A bare DuckDB with nothing of enrich but sql/macros.sql, until the file's tests end. */
export async function openWithMacros() {
  const instance = await DuckDBInstance.create(':memory:', { autoinstall_known_extensions: 'false' });
  const connection = await instance.connect();
  await connection.run(readFileSync(join(ROOT, 'sql/macros.sql'), 'utf8'));
  afterAll(() => {
    connection.closeSync();
    instance.closeSync();
  });

  async function select(sql, values?) {
    const rows = (await connection.runAndReadAll(sql, values)).getRowsJS();
    return rows.map((row) => row.map((value) => (typeof value === 'bigint' ? Number(value) : value)));
  }

  return { connection, select };
}
