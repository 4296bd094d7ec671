import { spawnSync } from 'node:child_process';
import { closeSync, existsSync, openSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { Pool } from '../../dist/pool/pool.js';
import { BIN, enrich, scratchFolder } from '../support/command.js';
import { query } from '../support/database.js';
import { analysed, expectFresh, THREE_TEXTS, workspace } from '../support/job.js';

const columnsOf = async ({ sql }, table = 'out') =>
  (await sql(`DESCRIBE ${table}`)).map((row) => row.column_name);

test('the command writes the id, the text and the seven default columns, and suggests a query that works', async () => {
  const space = await workspace();
  const { status, stdout, stderr } = enrich(['--table', 't', '--out', 'out'], space);
  expect([status, stderr]).toEqual([0, 'Analysing 3 texts\n']);
  const [summary, suggestion] = stdout.split('\n');
  expect(summary).toMatch(/^out: 3 rows \(3 computed, 0 reused, 0 failed\), 0 deleted, 12 words in \d/);
  expect(await columnsOf(space)).toEqual(
    'id text token token_lower verbs adjectives nouns noun_chunks entities'.split(' '),
  );
  await expectFresh(space);
  expect(await space.sql(/^Try: enrich sql "(.*)"$/.exec(suggestion)[1])).toContainEqual({
    term: 'dog',
    n: '1',
  });
});

test('--json prints the summary alone, and --quiet shows no progress', async () => {
  const { summary, stderr } = (await workspace()).command(['--quiet']);
  expect(summary).toMatchObject({
    rows: 3,
    computed: 3,
    reused: 0,
    failed: 0,
    deleted: 0,
    words: 12,
    seconds: expect.any(Number),
  });
  expect(stderr).toBe('');
});

test('every column survives any text, the separators of the packed form included', async () => {
  const space = await workspace('CREATE TABLE t (id INTEGER, text VARCHAR)');
  const pieces = [
    '\x1c',
    '\x1d',
    '\x1e',
    '\x1f',
    '\x1cn',
    '\x1ce',
    '\x1c0',
    '\0',
    '\uFEFF',
    '😀',
    'é',
    '"',
    "'",
    '\\',
    ',',
    ' ',
    '\n',
    'Paris',
    ' the dog ',
    'Monday',
    'n',
    '1',
  ];
  const texts = [
    null,
    '',
    ' ',
    ...fc.sample(fc.string({ unit: fc.constantFrom(...pieces), maxLength: 12 }), { seed: 1, numRuns: 300 }),
  ];
  await space.sql(`INSERT INTO t SELECT key::INTEGER, value ->> '$' FROM json_each($1)`, [
    JSON.stringify(texts),
  ]);
  const terms = join(space.cwd, 'terms.csv');
  writeFileSync(terms, 'term,label,id\ndog,A\x1fB,\nParis,CITY,7\n');
  const options = { columns: 'all', pos: 'all', terms };
  await space.run(options);
  // As JSON, because a string that is read alone loses a leading U+FEFF.
  const rows = (await space.sql('SELECT to_json(out) AS row FROM out')).map(({ row }) => JSON.parse(row));
  expect(rows).toEqual(
    analysed(
      texts.map((text, id) => ({ id, text })),
      options,
    ),
  );
  expect(rows[0]).toMatchObject({ token: null, entities: null, sentiment: null });
  expect(rows[1]).toMatchObject({ token: [], entities: [], masked: '' });
});

test('a separator survives when its text comes again pages later, among texts that have none', async () => {
  const space = await workspace(`CREATE TABLE t AS SELECT i::INTEGER AS id,
    if(i IN (0, 299), 'The dog' || chr(31) || 'cat sleeps', 'The dog sees ' || i || repeat(' ', 7000)) AS text FROM range(300) AS r(i)`);
  expect(await space.run({ pos: 'all' })).toMatchObject({ computed: 299, reused: 1 });
  await expectFresh(space, 'id, text', { pos: 'all' });
});

test('offsets slice the text in SQL after emoji and a leading byte order mark', async () => {
  const space = await workspace(
    `CREATE TABLE t AS SELECT chr(65279) || '😀👩‍👧 We met Mr. Smith in Paris on Monday.' AS text`,
  );
  await space.run({ columns: 'entities,annotations' });
  for (const column of ['entities', 'annotations']) {
    const slices = await space.sql(
      `SELECT text[e.start_char + 1 : e.end_char] = e.text AS same FROM out, unnest(${column}) AS u(e)`,
    );
    expect(new Set(slices.map(({ same }) => same))).toEqual(new Set([true]));
  }
});

test('rows come in source order across pages, with any number of workers and any order of the source', async () => {
  const space = await workspace(`CREATE TABLE t AS SELECT (i * 7919 % 900)::INTEGER AS id,
    'The dog ' || i % 700 || repeat(' ', 7000) || 'sleeps.' AS text FROM range(900) AS r(i)`);
  for (const [workers, order] of [
    [1, 'rowid'],
    [3, 'id DESC'],
  ]) {
    const pool = new Pool({ workers });
    const source = `FROM t ORDER BY ${order}`;
    const summary = await space
      .run({ table: undefined, query: source, replace: true }, { pool })
      .finally(() => pool.close());
    expect(summary).toMatchObject({ rows: 900, computed: 700, reused: 200 });
    expect(await space.rows()).toEqual(analysed(await space.sql(source)));
  }
});

test('a small table starts one worker', async () => {
  const space = await workspace(
    `CREATE TABLE t AS SELECT 'The dog sleeps ' || i AS text FROM range(50) AS r(i)`,
  );
  const pool = new Pool({ workers: 8 });
  await space.run({}, { pool });
  expect(pool.threads).toBe(1);
  await pool.close();
});

test('a view or a query is a source too, narrowed by --where and --limit', async () => {
  const space = await workspace(`${THREE_TEXTS}; CREATE VIEW v AS FROM t`);
  await space.run({ table: 'v', where: 'id > 1 -- not the first', limit: 1, keep: 'tag' });
  expect(await space.sql('SELECT id, tag FROM out')).toEqual([{ id: 2, tag: 'b' }]);
  await space.run({ table: undefined, query: 'SELECT text FROM t ORDER BY id DESC; -- done', out: 'q' });
  expect(await space.sql('SELECT row_number, text FROM q LIMIT 1')).toEqual([
    { row_number: '1', text: 'We like green tea.' },
  ]);
});

test('a query that fails far into its rows fails the run, and no output appears', async () => {
  const space = await workspace();
  const failing = `SELECT i AS id, if(i = 900000, error('bad row'), 'a') AS text FROM range(1000000) AS r(i)`;
  await expect(space.run({ table: undefined, query: failing })).rejects.toThrow(
    /Cannot read the source.*bad row/,
  );
  expect(await space.sql('SHOW TABLES')).toEqual([{ name: 't' }]);
});

test.each([
  ['(a INTEGER, b INTEGER, id INTEGER, body VARCHAR, PRIMARY KEY (b, a))', ['b', 'a', 'body']],
  ['(user_id INTEGER, ID VARCHAR, body VARCHAR)', ['ID', 'body']],
  ['(youtube_id VARCHAR, title VARCHAR, "Text" VARCHAR)', ['youtube_id', 'Text']],
  ['("Ticket ID" VARCHAR, body VARCHAR)', ['Ticket ID', 'body']],
  ['(a_id INTEGER, b_id INTEGER, body VARCHAR)', ['row_number', 'body']],
  ['(text VARCHAR PRIMARY KEY)', ['text']],
])('the id and text of %s are found', async (definition, carried) => {
  const space = await workspace(`CREATE TABLE t ${definition}`);
  await space.run({ columns: 'nouns' });
  expect(await columnsOf(space)).toEqual([...carried, 'nouns']);
});

test('names with spaces, quotes, dots, commas and reserved words work', async () => {
  const space = await workspace(`CREATE SCHEMA "my schema"; CREATE TABLE "my schema"."a.b ""c""" AS
    SELECT 1 AS "select", 'Dogs bark.' AS "it's, ""text""", 2 AS "x,y", 3 AS rowid, 4 AS key, 5 AS pos, 6 AS __proto__`);
  const options = {
    table: '"my schema"."a.b ""c"""',
    id: 'SELECT',
    text: `it's, "text"`,
    keep: ['x,y', 'rowid,key,pos,__proto__'],
    columns: 'nouns',
  };
  for (const [out, label] of [
    ['order', '"order"'],
    ["o'ut put", `"o'ut put"`],
    ['my schema."x.y"', '"my schema"."x.y"'],
  ]) {
    expect(await space.run({ ...options, out }, { largeBytes: 0 })).toMatchObject({
      output: label,
      computed: 1,
    });
    expect(await space.run({ ...options, out }, { largeBytes: 0 })).toMatchObject({
      reused: 1,
      rebuilt: null,
    });
    expect(await columnsOf(space, label)).toEqual([
      'select',
      `it's, "text"`,
      'x,y',
      'rowid',
      'key',
      'pos',
      '__proto__',
      'nouns',
    ]);
  }
});

test.each([
  [{ table: 'tt' }, 'There is no table or view "tt". Found: t, two.'],
  [{ text: 'body' }, 'no column "body" for --text. Its columns: id, text, tag.'],
  [{ keep: 'tag,nope' }, 'no column "nope" for --keep'],
  [{ text: 'id' }, '"id" is INTEGER, not text'],
  [{ table: 'two' }, 'Choose one with --text: a, nouns.'],
  [{ table: 'two', text: 'a', keep: 'nouns' }, '"nouns" clashes with an output column'],
  [{ out: 'nowhere.out' }, 'no schema or attached database'],
  [{ id: '' }, '--id is empty'],
  [{ db: 'a.csv' }, 'reads such a file with --file'],
  [{ out: 'out.csv' }, 'cannot write out.csv'],
  [{ out: 'results/out' }, 'cannot write results/out'],
  [{ query: 'FROM t' }, 'Give one source, not --table and --query.'],
  [{ where: 'nope = 1' }, 'Cannot read the source: Binder Error'],
  [{ memoryLimit: 'lots' }, '--memory-limit takes a size'],
])('%j is refused with its cause, and leaves no trace', async (options, message) => {
  const space = await workspace(`${THREE_TEXTS}; CREATE TABLE two (a VARCHAR, nouns VARCHAR)`);
  await expect(space.run(options)).rejects.toThrow(message);
  expect(await space.sql('SELECT count(*) AS n FROM duckdb_tables()')).toEqual([{ n: '2' }]);
});

test.each([{ where: 'nope = 1' }, { where: 'id >' }, { table: undefined, query: 'FROM nope' }])(
  'the mistake in %j is wrong usage',
  async (options) => {
    const space = await workspace();
    await expect(space.run(options)).rejects.toMatchObject({ code: 'usage' });
  },
);

test.each([
  ['CREATE TEMP VIEW recent AS FROM t WHERE id > 1', 'recent', 2],
  ['CREATE TEMP TABLE t AS FROM t LIMIT 1', 't', 1],
  [`CREATE SCHEMA a; CREATE SCHEMA b; CREATE TABLE b.u AS FROM t; SET search_path = 'a,b'`, 'u', 3],
])('after %s, --table means what it does in SQL', async (sql, table, rows) => {
  const space = await workspace();
  const init = join(space.cwd, 'init.sql');
  writeFileSync(init, sql);
  expect(await space.run({ init, table })).toMatchObject({ rows });
});

test('a text column of the type JSON gets a warning', async () => {
  const space = await workspace(`CREATE TABLE t AS SELECT '{"body": "Dogs bark."}'::JSON->'body' AS text`);
  expect((await space.run()).warnings).toEqual([expect.stringContaining('Extract the text with ->>')]);
});

test('a flag that takes a list may be given several times', async () => {
  const space = await workspace();
  space.command(['--columns', 'token', '--columns', 'verbs', '--pos', 'NOUN', '--pos', 'VERB']);
  await expectFresh(space, 'id, text', { columns: 'token,verbs', pos: 'NOUN,VERB' });
});

test.runIf(existsSync('/dev/full'))(
  'a log on a full disk does not fail a run, but a lost listing fails',
  async () => {
    const space = await workspace();
    const full = openSync('/dev/full', 'w');
    onTestFinished(() => closeSync(full));
    const run = (args, stderr) =>
      spawnSync(process.execPath, [BIN, ...args, '--db', space.db], {
        stdio: ['ignore', full, stderr],
        encoding: 'utf8',
      });
    expect(run(['--table', 't', '--out', 'out'], full).status).toBe(0);
    await expectFresh(space);
    expect(run(['runs'], 'pipe')).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/^enrich: Cannot write to stdout: ENOSPC.*\n$/),
    });
  },
);

test('wrong usage exits with 2', async () => {
  const space = await workspace();
  for (const args of [
    [],
    ['--tabel', 't'],
    ['--table', 't', '--out', '--dry-run'],
    ['--table', 't', '--out', 'out', '--where', 'id > 1', '--where', 'id < 3'],
    ['pipes'],
    ['--table', 't'],
    ['--table', 't', '--out', 'o', '--workers', '0'],
  ]) {
    expect(enrich(args, space)).toMatchObject({ status: 2, stdout: '' });
  }
});

test('the database is --db, else ENRICH_DB, else the only one in the folder, and a typo creates nothing', async () => {
  const space = await workspace();
  await query(join(space.cwd, 'other.duckdb'), 'SELECT 1');
  expect(space.command().stderr).toContain('several databases: data.duckdb, other.duckdb');
  expect(space.command(['--db', 'dta.duckdb']).stderr).toContain('There is no database "dta.duckdb"');
  expect(existsSync(join(space.cwd, 'dta.duckdb'))).toBe(false);
  expect(space.command([], { ENRICH_DB: 'data.duckdb' }).status).toBe(0);
});

test('--file makes enrich.duckdb, unless the run is dry or fails', () => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'a.csv'), 'id,text\n1,Dogs bark.\n');
  const run = (...flags) => enrich(['--file', 'a.csv', '--out', 'out', ...flags], { cwd }).status;
  expect([run('--dry-run'), run('--text', 'nope'), readdirSync(cwd)]).toEqual([0, 2, ['a.csv']]);
  expect([run(), readdirSync(cwd)]).toEqual([0, ['a.csv', 'enrich.duckdb']]);
});

test.each([
  ['Der Zug war leider wieder zu spät, und niemand hat uns etwas gesagt.', 1],
  ['火车又晚点了，没有人告诉我们任何事情。', 1],
  ['The train was late again, and nobody told us anything.', 0],
])('texts like %j give %i warnings', async (text, count) => {
  const space = await workspace(`CREATE TABLE t AS SELECT '${text} ' || i AS text FROM range(40) AS r(i)`);
  const { warnings } = await space.run();
  expect(warnings).toEqual(Array(count).fill(expect.stringContaining('do not look like English')));
});
