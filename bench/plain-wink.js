// The baseline: one thread of wink-nlp calls readDoc on each text of the table, and writes nothing.
import { createRequire } from 'node:module';

const load = createRequire(import.meta.url);
const nlp = load('wink-nlp')(load('wink-eng-lite-web-model'));
const instance = await load('@duckdb/node-api').DuckDBInstance.create(process.argv[2], {
  access_mode: 'READ_ONLY',
});
const connection = await instance.connect();

let rows = 0;
for await (const chunk of await connection.stream('SELECT text FROM texts')) {
  for (const text of chunk.getColumnValues(0)) nlp.readDoc(text);
  rows += chunk.rowCount;
}
console.log(JSON.stringify({ rows }));
