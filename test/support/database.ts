import { DuckDBInstance } from '@duckdb/node-api';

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
