import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, readdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { ROOT, scratchFolder } from '../support/command.js';
import { analysed, THREE_TEXTS, workspace } from '../support/job.js';

const PASSWORD = 'correct-horse';

const python = (code, ...args) =>
  execFileSync(join(ROOT, '.venv/bin/python'), ['-c', code, ...args], { encoding: 'utf8' }).trim();

function loadExtension(name) {
  const find = `import importlib.resources as r; print(next(r.files("duckdb_extension_${name}").rglob("*.duckdb_extension")))`;
  return `LOAD '${python(find)}';`;
}

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** A server of this test's own on loopback. PostgreSQL refuses to run as root. */
async function startPostgres() {
  const folder = scratchFolder();
  chmodSync(folder, 0o777);
  const bin = join('/usr/lib/postgresql', readdirSync('/usr/lib/postgresql').at(-1), 'bin');
  const idOf = (flag) => Number(execFileSync('id', [flag, 'postgres']));
  const user = process.getuid() === 0 ? { uid: idOf('-u'), gid: idOf('-g') } : {};
  const run = (program, ...args) =>
    execFileSync(join(bin, program), args, { cwd: folder, ...user, stdio: 'pipe' });
  const port = await freePort();
  writeFileSync(join(folder, 'password'), PASSWORD);
  run(
    'initdb',
    '-D',
    'data',
    '-U',
    'reader',
    '--pwfile=password',
    '--auth=scram-sha-256',
    '-E',
    'UTF8',
    '--no-sync',
  );
  run('pg_ctl', 'start', '-D', 'data', '-l', 'log', '-t', '240', '-o', `-h 127.0.0.1 -p ${port} -k ''`);
  onTestFinished(() => void run('pg_ctl', 'stop', '-D', 'data', '-m', 'immediate'));
  const url = `postgresql://reader:${PASSWORD}@127.0.0.1:${port}/postgres`;
  return { port, url, sql: (text) => run('psql', url, '-v', 'ON_ERROR_STOP=1', '-c', text) };
}

test('a PostgreSQL table is enriched incrementally, and its password reaches no log and no record', async () => {
  const server = await startPostgres();
  server.sql(`CREATE TABLE reviews (number bigint PRIMARY KEY, body text);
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
  server.sql(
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
    stderr: expect.stringContaining('must be in DuckDB'),
  });

  const wrong = `${PASSWORD}-wrong`;
  for (const connection of [
    server.url.replace(PASSWORD, wrong),
    `host=127.0.0.1 port=${server.port} user=reader password=${wrong}`,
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
  expect(await space.rows()).toEqual(
    analysed([
      { id: '1', text: 'The dog sleeps.' },
      { id: '2', text: 'A cat sleeps.' },
    ]),
  );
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
