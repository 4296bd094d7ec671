// A process has one driver, so every step here is a process of its own.
import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { enrich, ROOT, scratchFolder } from '../support/command.js';
import { queryWith } from '../support/database.js';
import { THREE_TEXTS } from '../support/job.js';

const JOB = ['--table', 't', '--out', 'out', '--columns', 'nouns', '--json'];
const NOUNS = [[['dog']], [['cat', 'bird']], [['tea']]];
const STORAGE = `SELECT tags['storage_version'] FROM duckdb_databases() WHERE path IS NOT NULL`;
const succeeds = (result) => (expect(result).toMatchObject({ status: 0 }), result.stdout);

function folderWith(files: Record<string, string>) {
  const cwd = scratchFolder();
  for (const [name, storage] of Object.entries(files))
    queryWith(
      2,
      ':memory:',
      `ATTACH '${cwd}/${name}' AS made (STORAGE_VERSION '${storage}'); USE made; ${THREE_TEXTS}`,
    );
  return cwd;
}

const versionIn = (args, options) =>
  succeeds(enrich(['sql', ...args, 'SELECT version()[:2] AS v'], options)).split('\n')[1];

test('every command works on a file of DuckDB 2', () => {
  const cwd = folderWith({ 'data.duckdb': 'v2.0.0' });
  const db = join(cwd, 'data.duckdb');
  queryWith(
    2,
    db,
    `CREATE TABLE labelled AS SELECT ['dog ', 'tea '][i % 2 + 1] || i AS text, i % 2 AS label FROM range(40) r(i)`,
  );
  succeeds(enrich(JOB, { cwd }));
  expect(queryWith(2, db, 'SELECT nouns FROM out')).toEqual(NOUNS);
  expect(JSON.parse(succeeds(enrich(['runs', '--json'], { cwd })))).toMatchObject([{ status: 'done' }]);
  expect(
    succeeds(enrich(['sql', `SELECT nlp(term).nouns FROM top_terms('out', nouns, n := 1)`], { cwd })),
  ).toContain('bird');
  succeeds(enrich(['report', '--table', 'out'], { cwd }));
  expect(readFileSync(join(cwd, 'report.html'), 'utf8')).toContain('bird');
  const labelled = ['--table', 'labelled', '--label', 'label'];
  succeeds(enrich(['train', ...labelled, '--out', 'my.model'], { cwd }));
  expect(succeeds(enrich(['eval', ...labelled, '--model', 'my.model'], { cwd }))).toMatch(/accuracy/i);
});

test('DuckDB 2 is loaded only if a file needs it, or if it is asked for', () => {
  const cwd = folderWith({ 'one.db': 'v1.5.0', 'two.db': 'v2.0.0', 'upgraded.db': 'v1.0.0' });
  queryWith(
    2,
    ':memory:',
    `ATTACH '${cwd}/upgraded.db' (STORAGE_VERSION 'v2.0.0'); CREATE TABLE upgraded.u (i INT)`,
  );
  writeFileSync(join(cwd, 'init.sql'), `ATTACH 'two.db' (READ_ONLY)`);
  const cases = [
    [[], '', 'v1'],
    [['--db', 'one.db'], '', 'v1'],
    [['--db', 'two.db'], '', 'v2'],
    [['--db', 'upgraded.db'], '', 'v2'],
    [['--db', 'one.db', '--init', 'init.sql'], '', 'v2'],
    [['--db', 'one.db'], '2', 'v2'],
  ];
  expect(
    cases.map(([args, set]) => [args, set, versionIn(args, { cwd, env: { ENRICH_DUCKDB: set } })]),
  ).toEqual(cases);
  for (const script of [`ATTACH 'two.db'; FROM two.t`, `FROM read_duckdb('two.db')`])
    expect(succeeds(enrich(['sql', script], { cwd }))).toContain('green tea');
});

test('a file that the driver cannot read is refused with the remedy, and left as it is', () => {
  const cwd = folderWith({ 'two.db': 'v2.0.0', 'upgraded.db': 'v1.0.0' });
  queryWith(
    2,
    ':memory:',
    `ATTACH '${cwd}/upgraded.db' (STORAGE_VERSION 'v2.0.0'); CREATE TABLE upgraded.u (i INT)`,
  );
  const before = readFileSync(join(cwd, 'two.db'));
  const refused = { status: 1, stderr: expect.stringMatching(/newer DuckDB[^]*ENRICH_DUCKDB=2/) };
  for (const db of ['two.db', 'upgraded.db'])
    expect(enrich([...JOB, '--db', db], { cwd, env: { ENRICH_DUCKDB: '1' } })).toMatchObject(refused);
  // A pattern hides the file until the driver is loaded.
  const hidden = ['sql', `FROM read_duckdb('tw*.db')`];
  expect(enrich(hidden, { cwd })).toMatchObject(refused);
  succeeds(enrich(hidden, { cwd, env: { ENRICH_DUCKDB: '2' } }));
  expect(readFileSync(join(cwd, 'two.db')).equals(before)).toBe(true);
  expect(enrich(hidden, { cwd, env: { ENRICH_DUCKDB: '3' } })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('takes 1 or 2'),
  });
});

test('each file keeps its storage version, a new one opens in both, and values are reused across the two', () => {
  const cwd = folderWith({ 'old.db': 'v1.0.0', 'one.db': 'v1.5.0', 'two.db': 'v2.0.0' });
  writeFileSync(join(cwd, 'init.sql'), `ATTACH 'two.db' (READ_ONLY); ATTACH 'attached.db'`);
  const job = (set, ...flags) =>
    JSON.parse(succeeds(enrich([...JOB, ...flags], { cwd, env: { ENRICH_DUCKDB: set } })));
  for (const [db, first, second] of [
    ['old.db', '1', '2'],
    ['one.db', '2', '1'],
    ['two.db', '', ''],
  ]) {
    job(first, '--db', db);
    expect(job(second, '--db', db)).toMatchObject({ computed: 0, rebuilt: null });
  }
  job('', '--db', 'new.db', '--init', 'init.sql', '--table', 'two.t', '--out', 'attached.out');
  job('', '--db', 'new.db', '--init', 'init.sql', '--table', 'two.t');
  for (const [db, version, storage] of [
    ['old.db', 1, 'v1.0.0+'],
    ['one.db', 1, 'v1.5.0+'],
    ['two.db', 2, 'v2.0.0+'],
    ['new.db', 1, 'v1.0.0+'],
    ['attached.db', 1, 'v1.0.0+'],
  ])
    expect(queryWith(version, join(cwd, db), `SELECT (${STORAGE}), list(nouns) FROM out`)).toEqual([
      [storage, NOUNS.flat()],
    ]);
});

test('a type that a new file cannot hold is named, with a remedy', () => {
  const query = `SELECT 1 AS id, 'A dog.' AS text, 1::VARIANT AS extra`;
  const { status, stderr } = enrich(['--db', 'new.db', '--query', query, '--keep', 'extra', '--out', 'out'], {
    cwd: scratchFolder(),
  });
  expect([status, stderr]).toEqual([
    1,
    expect.stringMatching(/VARIANT columns are not supported.*\nCast the column/),
  ]);
});

describe('the library', () => {
  /** Runs a program that has installed this package of ours as its own @duckdb/node-api, and returns what it prints. */
  function program(installed, cwd, body, env = {}) {
    mkdirSync(join(cwd, 'node_modules/@duckdb'), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules', installed), join(cwd, 'node_modules/@duckdb/node-api'));
    const script = `const { enrich, registerSql } = await import('${pathToFileURL(join(ROOT, 'dist/index.js'))}');
      const job = (db) => enrich({ db, table: 't', out: 'out', columns: 'nouns', replace: true }).then(({ rows }) => rows, ({ message }) => message);
      const own = () => import('@duckdb/node-api');
      console.log(JSON.stringify(await (async () => { ${body} })()));`;
    writeFileSync(join(cwd, 'app.mjs'), script);
    return JSON.parse(
      succeeds(
        spawnSync(process.execPath, ['app.mjs'], { cwd, env: { ...process.env, ...env }, encoding: 'utf8' }),
      ),
    );
  }

  test.each(['', '1'])("never downgrades the caller's driver, with ENRICH_DUCKDB=%s", (set) => {
    const cwd = folderWith({ 'one.db': 'v1.0.0', 'two.db': 'v2.0.0' });
    const body = `return [await job('one.db'), await job('two.db'), (await own()).version()]`;
    expect(program('duckdb-2', cwd, body, { ENRICH_DUCKDB: set })).toEqual([3, 3, 'v2.0.0']);
  });

  test.each([
    ['duckdb-2', ''],
    ['@duckdb/node-api', `await job('two.db');`],
  ])('works on an instance and a connection of %s, after %j', (installed, first) => {
    const body = `${first} const db = await (await own()).DuckDBInstance.create('two.db');
      const connection = await db.connect();
      await registerSql(connection);
      return [await job(db), (await connection.runAndReadAll('SELECT nlp(text).nouns FROM out')).getRowsJson()]`;
    expect(program(installed, folderWith({ 'two.db': 'v2.0.0' }), body)).toEqual([3, NOUNS]);
  });

  test('stays with the DuckDB 1.5 that the caller has loaded, and says what a newer file needs', () => {
    const cwd = folderWith({ 'one.db': 'v1.0.0', 'two.db': 'v2.0.0' });
    const body = `const { version } = await own(); return [await job('two.db'), await job('one.db'), version()]`;
    expect(program('@duckdb/node-api', cwd, body)).toEqual([
      expect.stringContaining("Upgrade your program's @duckdb/node-api"),
      3,
      expect.stringMatching(/^v1\.5/),
    ]);
  });
});
