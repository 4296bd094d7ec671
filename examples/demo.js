// Loads the State of the Union addresses into demo.duckdb, enriches them and prints their top nouns.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { DuckDBInstance } from '@duckdb/node-api';
import { speeches } from './speeches.js';

const BIN = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));
const DB = 'demo.duckdb';

async function load() {
  const instance = await DuckDBInstance.create(DB);
  const connection = await instance.connect();
  const rowType = { id: 'INTEGER', year: 'INTEGER', name: 'VARCHAR', party: 'VARCHAR', text: 'VARCHAR' };
  await connection.run(
    `CREATE OR REPLACE TABLE sotu AS SELECT unnest(from_json($1, '${JSON.stringify([rowType])}'), recursive := true)`,
    [JSON.stringify(speeches())],
  );
  connection.closeSync();
  instance.closeSync();
}

function enrich(...args) {
  console.log(`\n$ enrich ${args.map((arg) => (arg.includes(' ') ? `"${arg}"` : arg)).join(' ')}`);
  const { status } = spawnSync(process.execPath, [BIN, ...args], { stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}

console.log(`Loading the State of the Union addresses into the table sotu of ${DB}`);
await load();
enrich('--db', DB, '--table', 'sotu', '--keep', 'year,name,party', '--out', 'sotu_nlp');
enrich(
  'sql',
  '--db',
  DB,
  'SELECT noun, count(*) AS n FROM (SELECT unnest(nouns) AS noun FROM sotu_nlp) GROUP BY noun ORDER BY n DESC LIMIT 15',
);
enrich('report', '--db', DB, '--table', 'sotu_nlp', '--by', 'year,party', '--out', 'demo.html');
