import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { enrich, scratchFolder } from '../support/command.js';
import { queryWith } from '../support/database.js';
import { analysed, interceptStatements, THREE_TEXTS, workspace } from '../support/job.js';
import { loadExtension, PASSWORD, python, startPostgres } from '../support/servers.js';

const newDatabase = await startPostgres();

test('a PostgreSQL table is enriched incrementally, and its password reaches no log and no record', async () => {
  const server = newDatabase();
  server.psql(`CREATE TABLE reviews (number bigint PRIMARY KEY, body text);
    INSERT INTO reviews VALUES (1, 'The dog sleeps.'), (2, NULL), (3, 'Dvořák wrote music.')`);
  const space = await workspace('SELECT 1');
  const load = loadExtension('postgres_scanner');
  const printed = [];
  function run(connection, ...flags) {
    writeFileSync(
      join(space.cwd, 'init.sql'),
      `${load} ATTACH '${connection}' AS pg (TYPE postgres, READ_ONLY);`,
    );
    const result = space.command(['--init', 'init.sql', '--table', 'pg.reviews', ...flags]);
    printed.push(result.stdout, result.stderr);
    return result;
  }

  expect(run(server.url).summary).toMatchObject({ rows: 3, computed: 3 });
  server.psql(
    `UPDATE reviews SET body = 'A cat sleeps.' WHERE number = 1; DELETE FROM reviews WHERE number = 2`,
  );
  expect(run(server.url).summary).toMatchObject({ rows: 2, computed: 1, reused: 1, deleted: 1 });
  expect(await space.sql('SELECT * RENAME (body AS text) FROM out ORDER BY number')).toEqual(
    analysed([
      { number: '1', text: 'A cat sleeps.' },
      { number: '3', text: 'Dvořák wrote music.' },
    ]),
  );
  expect(run(server.url, '--out', 'pg.results')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('attached READ_ONLY'),
  });

  const wrong = `${PASSWORD}-wrong`;
  for (const connection of [
    server.url.replace(PASSWORD, wrong),
    `host=127.0.0.1 port=${server.port} user=admin password=${wrong}`,
  ]) {
    expect(run(connection)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('authentication failed'),
    });
  }
  const query = `FROM postgres_scan('${server.url}', 'public', 'reviews')`;
  writeFileSync(join(space.cwd, 'init.sql'), load);
  expect(
    await space.run({ table: undefined, query, out: 'scanned', init: join(space.cwd, 'init.sql') }),
  ).toMatchObject({ rows: 2 });
  expect(printed.join() + JSON.stringify(await space.rows('_enrich.runs'))).not.toContain(PASSWORD);
});

test('a SQLite table is enriched incrementally', async () => {
  const space = await workspace('SELECT 1');
  const sqlite = (script) =>
    python(
      'import sqlite3, sys; sqlite3.connect(sys.argv[1]).executescript(sys.argv[2])',
      join(space.cwd, 'app.sqlite'),
      script,
    );
  writeFileSync(
    join(space.cwd, 'init.sql'),
    `${loadExtension('sqlite_scanner')} ATTACH 'app.sqlite' AS app (TYPE sqlite, READ_ONLY)`,
  );
  const run = () => space.command(['--init', 'init.sql', '--table', 'app.notes']).summary;
  sqlite(
    `CREATE TABLE notes (id INTEGER PRIMARY KEY, text TEXT); INSERT INTO notes VALUES (1, 'The dog sleeps.')`,
  );
  expect(run()).toMatchObject({ computed: 1 });
  sqlite(`INSERT INTO notes VALUES (2, 'A cat sleeps.')`);
  expect(run()).toMatchObject({ computed: 1, reused: 1 });
  expect(space.command(['--init', 'init.sql', '--table', 'app.notes', '--out', 'app.out'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('is in a sqlite database. The output must be in DuckDB, PostgreSQL'),
  });
  expect(
    space.command(['--init', 'init.sql', '--table', 'app.notes', '--out', 'app.none.out']).stderr,
  ).toContain('is in a sqlite database');
  expect(await space.rows()).toEqual(
    analysed([
      { id: '1', text: 'The dog sleeps.' },
      { id: '2', text: 'A cat sleeps.' },
    ]),
  );
});

test("a run goes on while MySQL's extension keeps DuckDB from listing indexes, unless it would lose one", async () => {
  const space = await workspace();
  await space.run();
  await space.sql('ALTER TABLE out ADD PRIMARY KEY (id)');
  interceptStatements((sql) => sql.replace('duckdb_indexes()', 'processlist'));
  expect(await space.run()).toMatchObject({ reused: 3 });
  await space.sql('CREATE INDEX by_text ON out (text)');
  await expect(space.run()).rejects.toThrow(/cannot list.*DETACH/);
});

test('an object store is refused as the output, with a remedy and without its URL', async () => {
  const { status, stderr } = (await workspace()).command(['--out', 's3://bucket/out.parquet?sig=secret']);
  expect([status, stderr]).toEqual([2, expect.stringContaining('Write a local .parquet file and upload it')]);
  expect(stderr).not.toContain('bucket');
});

test.each([
  ['parquet', 'parquet.read_table'],
  ['jsonl', 'json.read_json'],
])('pyarrow reads the lists and structs of a .%s output', async (format, reader) => {
  const space = await workspace(
    `${THREE_TEXTS}; INSERT INTO t (id, text) VALUES (4, NULL), (5, ''), (6, '😀 Dvořák left Paris on Monday.')`,
  );
  const out = join(space.cwd, `out.${format}`);
  await space.run({ out, columns: 'all' });
  const read = `import json, sys, pyarrow.json, pyarrow.parquet; print(json.dumps(pyarrow.${reader}(sys.argv[1]).to_pylist()))`;
  expect(JSON.parse(python(read, out))).toEqual(
    analysed(await space.sql('SELECT id, text FROM t'), { columns: 'all' }),
  );
});

test('an extension for DuckDB 1.5 beside a file of DuckDB 2 is refused with a remedy that works', () => {
  const cwd = scratchFolder();
  queryWith(2, join(cwd, 'yours.duckdb'), THREE_TEXTS);
  writeFileSync(join(cwd, 'init.sql'), loadExtension('sqlite_scanner'));
  const job = (db) => enrich(['--db', db, '--init', 'init.sql', '--table', 't', '--out', 'out'], { cwd });
  const { status, stderr } = job('yours.duckdb');
  expect([status, stderr]).toEqual([1, expect.stringMatching(/is for DuckDB v1\.5.*, but v2/)]);
  const remedy = stderr.trim().split('\n').at(-1);
  expect(enrich(['sql', '--db', 'yours.duckdb', '--write', remedy], { cwd }).status).toBe(0);
  expect(job('copy.duckdb').status).toBe(0);
});
