// Runs a query again and again, as a dashboard would, and prints its one value whenever that changes.
import { setTimeout as sleep } from 'node:timers/promises';
import { DuckDBInstance } from '@duckdb/node-api';

const [attach, sql] = process.argv.slice(2);
const instance = await DuckDBInstance.create(':memory:', { autoinstall_known_extensions: 'false' });
const connection = await instance.connect();
await connection.run(attach);
for (let last; ; await sleep(5)) {
  const value = (await connection.runAndReadAll(sql)).value(0, 0);
  if (value !== last) console.log((last = value));
}
