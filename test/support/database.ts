import { execFileSync } from 'node:child_process';
import { DuckDBInstance } from '@duckdb/node-api';
import { ROOT } from './command.js';

/** Opens the file, runs the statements, closes it again and returns the last one's rows as JSON values. */
export async function query(path: string, sql: string, values?) {
  const instance = await DuckDBInstance.create(path, { autoinstall_known_extensions: 'false' });
  const connection = await instance.connect();
  try {
    return (await connection.runAndReadAll(sql, values)).getRowObjectsJson();
  } finally {
    connection.closeSync();
    instance.closeSync();
  }
}

/** The same in another process, with the driver of that major version. Returns the rows as lists. */
export function queryWith(version: 1 | 2, path: string, sql: string) {
  const script = `const [driver, path, sql] = process.argv.slice(1);
    require(driver).DuckDBInstance.create(path, { autoinstall_known_extensions: 'false' }).then(async (instance) => {
      const connection = await instance.connect();
      console.log(JSON.stringify((await connection.runAndReadAll(sql)).getRowsJson()));
      connection.closeSync();
      instance.closeSync();
    })`;
  const driver = version === 1 ? '@duckdb/node-api' : 'duckdb-2';
  return JSON.parse(
    execFileSync(process.execPath, ['-e', script, driver, path, sql], { cwd: ROOT, encoding: 'utf8' }),
  );
}
