import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { BIN, enrich, ROOT, scratchFolder } from '../support/command.js';
import { query } from '../support/database.js';
import { describeDestination, tableTarget } from '../support/destination-suite.js';
import { analysed, interceptStatements, signalAt, start, THREE_TEXTS, workspace } from '../support/job.js';
import { loadExtension, PASSWORD, startPostgres } from '../support/servers.js';
import { describeWarehouse } from '../support/warehouse-suite.js';

const newDatabase = await startPostgres();
const load = loadExtension('postgres_scanner');
const attach = (url, name = 'shop') => `${load} ATTACH '${url}' AS ${name} (TYPE postgres);`;

/** jsonb sorts an object's keys. */
const FIELDS = Object.entries(
  analysed([{ text: 'Paris has big parks.' }], {
    columns: 'all,personal_data,dependencies,descriptions,actions',
  })[0],
);
function inOurOrder(row) {
  for (const [name, example] of FIELDS) {
    if (typeof example?.[0] !== 'object' || !row[name]) continue;
    row[name] = row[name].map((item) =>
      Object.fromEntries(Object.keys(example[0]).map((key) => [key, item[key]])),
    );
  }
  return row;
}

function postgresTarget(space, server = newDatabase()) {
  return {
    ...tableTarget('shop.public.out', (sql) => query(':memory:', attach(server.url) + sql)),
    ...server,
    init: space.file('init.sql', attach(server.url)),
    rows: () => JSON.parse(server.psql(`SELECT coalesce(json_agg("out"), '[]') FROM "out"`)).map(inOurOrder),
    editNouns: (id) => server.psql(`UPDATE "out" SET nouns = '{mine}' WHERE id = ${id}`),
    rename: (name) => server.psql(`ALTER TABLE "out" RENAME TO ${name}`),
    dropRecord: () => server.psql('DROP TRIGGER enrich_record ON "out"'),
    editRecord: (from, to) =>
      server.psql(`UPDATE pg_description SET description = replace(description, '${from}', '${to}')
        WHERE classoid = 'pg_trigger'::regclass`),
  };
}

describeDestination('a PostgreSQL table', postgresTarget);
describeWarehouse('a PostgreSQL table', postgresTarget);

async function writingToPostgres(setup = THREE_TEXTS) {
  const space = await workspace(setup);
  const target = postgresTarget(space);
  const { out, init } = target;
  return { ...space, ...target, run: (options = {}) => space.run({ out, init, ...options }) };
}

const byId = (rows) => rows.toSorted((a, b) => a.id - b.id);
const expectFresh = async (space) =>
  expect(byId(space.rows())).toEqual(analysed(await space.sql('SELECT id, text FROM t')));

test('lists are text[] and structs jsonb, whatever the settings of the extension', async () => {
  const space = await writingToPostgres(
    `CREATE TABLE t AS SELECT 1 AS id, 'A null result in Paris.' AS text, {'a': [1]} AS meta`,
  );
  const settings =
    'SET pg_use_binary_copy = false; SET pg_array_as_varchar = true; SET pg_use_text_protocol = true';
  const options = {
    keep: 'meta',
    columns: 'token,entities,sentiment',
    pos: 'all',
    init: space.file('odd.sql', attach(space.url) + settings),
  };
  await space.run(options);
  expect(
    space.psql(`SELECT pg_typeof(text), pg_typeof(token), pg_typeof(entities), pg_typeof(sentiment), pg_typeof(meta),
      token[2], entities->0->>'text', meta->'a'->0 FROM "out"`),
  ).toBe('text|text[]|jsonb|double precision|jsonb|null|Paris|1');
  expect(await space.run(options)).toMatchObject({ computed: 0, rebuilt: null });
});

test('grants, views, indexes and a comment last through edits, new columns and --replace', async () => {
  const space = await writingToPostgres();
  await space.run();
  space.psql(`CREATE ROLE viewer LOGIN PASSWORD '${PASSWORD}'; GRANT SELECT ON "out" TO viewer;
    CREATE VIEW words AS SELECT id, unnest(nouns) AS noun FROM "out"; GRANT SELECT ON words TO viewer;
    ALTER TABLE "out" ADD PRIMARY KEY (id); CREATE INDEX by_noun ON "out" USING gin (nouns); COMMENT ON TABLE "out" IS 'Ours'`);
  await space.sql(`UPDATE t SET text = 'An owl.' WHERE id = 1`);
  for (const options of [{}, { keep: 'tag' }, { columns: 'nouns' }, { replace: true }]) {
    await space.run(options);
    expect(
      space.psql(
        `SELECT noun, (SELECT count(*) FROM "out"), obj_description('out'::regclass), to_regclass('by_noun') FROM words WHERE id = 1`,
        'viewer',
      ),
    ).toBe('owl|3|Ours|by_noun');
  }
  const onProgress = ({ phase }) => expect(phase).toBe('reading');
  await expect(space.run({ columns: 'verbs', onProgress })).rejects.toThrow(/"nouns".*while words reads it/);
  await expect(
    space.run({ keep: 'tag', init: space.file('viewer.sql', attach(space.urlFor('viewer'))) }),
  ).rejects.toThrow('Grant it INSERT and DELETE');
});

test('a reader sees the old rows until the commit, and is not made to wait', async () => {
  const space = await writingToPostgres();
  await space.run();
  await space.sql(`UPDATE t SET text = 'New.'`);
  const seen = [];
  interceptStatements((sql) => {
    if (/postgres_execute|^COMMIT/.test(sql))
      seen.push(
        space.psql(`SET lock_timeout = 1; SELECT count(*), count(*) FILTER (WHERE text = 'New.') FROM "out"`),
      );
  });
  await space.run({ replace: true });
  expect([...new Set(seen)]).toEqual(['3|0', '3|3']);
});

test('a table that is changed during the run is left alone, and the next run computes nothing twice', async () => {
  const space = await writingToPostgres();
  await space.run();
  await space.sql(`UPDATE t SET text = 'New.' WHERE id = 1`);
  const onProgress = ({ phase }) => phase === 'publishing' && space.editNouns(2);
  await expect(space.run({ onProgress })).rejects.toMatchObject({ code: 'locked' });
  expect(await space.run()).toMatchObject({ computed: 1, words: 5 });
  await expectFresh(space);
});

test("the server's refusal is told without the row, and changes nothing", async () => {
  const space = await writingToPostgres();
  await space.run();
  const before = space.rows();
  space.psql(`ALTER TABLE "out" ADD CONSTRAINT short CHECK (length(text) < 22)`);
  await space.sql(`UPDATE t SET text = 'A secret that is too long.' WHERE id = 1`);
  const { message } = await space.run().catch((error) => error);
  expect(message).toMatch(/is as it was.*violates check constraint "short"$/);
  expect(space.rows()).toEqual(before);
});

test.each([
  [
    'CREATE TABLE notes (id int REFERENCES "out" ON DELETE CASCADE)',
    {},
    'would change notes through a foreign key',
  ],
  ['CREATE TABLE heir () INHERITS ("out")', {}, 'partitioned, inherited from'],
  ['CREATE VIEW v AS SELECT 1', { out: 'shop.v', replace: true }, 'is a view'],
  ['SELECT 1', { out: `shop.${'é'.repeat(32)}` }, '63 bytes'],
  [
    'SELECT 1',
    { table: undefined, query: 'SELECT *, 1 AS xmin FROM t', keep: 'xmin' },
    'keeps the column name "xmin"',
  ],
])('after %s, a run with %j is refused', async (statement, options, message) => {
  const space = await writingToPostgres();
  await space.run();
  space.psql(`ALTER TABLE "out" ADD PRIMARY KEY (id); ${statement}`);
  await space.sql(`UPDATE t SET text = 'New.' WHERE id = 1`);
  await expect(space.run(options)).rejects.toThrow(message);
});

test('a deferrable foreign key lets rows be replaced, but not removed', async () => {
  const space = await writingToPostgres();
  await space.run();
  space.psql(
    `ALTER TABLE "out" ADD PRIMARY KEY (id); CREATE TABLE notes (id int REFERENCES "out" DEFERRABLE); INSERT INTO notes VALUES (1)`,
  );
  await space.sql(`UPDATE t SET text = 'New.' WHERE id = 1`);
  await space.run();
  await expect(space.run({ where: 'id > 1' })).rejects.toThrow(
    /is as it was.*violates foreign key constraint/,
  );
  await expectFresh(space);
});

test('a change of columns waits for a reader only as long as --wait says', async () => {
  const space = await writingToPostgres();
  await space.run();
  const script = [join(ROOT, 'test/support/keep-reading.js')];
  const reader = start([`${attach(space.url)} BEGIN`, 'SELECT max(text) FROM shop.out'], {
    cwd: space.cwd,
    script,
  });
  await vi.waitFor(() => expect(reader.output.stdout).toContain('tea'), { timeout: 120_000 });
  await expect(space.run({ keep: 'tag', wait: 0 })).rejects.toMatchObject({ code: 'locked' });
  await expectFresh(space);
});

test('--replace does not overwrite the source under another name', async () => {
  const space = await writingToPostgres();
  space.psql(
    `CREATE TABLE "out" AS SELECT 1 AS id, 'Mine.' AS text; CREATE VIEW recent AS SELECT * FROM "out"`,
  );
  const init = space.file('twice.sql', `${attach(space.url)} ${attach(space.url, 'again')}`);
  for (const source of [
    { table: 'again.out' },
    { table: 'shop.recent' },
    { table: undefined, query: `FROM postgres_query('shop', 'SELECT * FROM "out"')` },
  ])
    await expect(space.run({ ...source, init, replace: true })).rejects.toThrow('may be the source');
  expect(space.rows()).toEqual([{ id: 1, text: 'Mine.' }]);
});

test('a NUL becomes U+FFFD, aloud', async () => {
  const space = await writingToPostgres(
    `CREATE TABLE t AS SELECT 1 AS id, 'A' || chr(0) || ' dog.' AS text, ['\\u0000' || chr(0)] AS tags`,
  );
  expect((await space.run({ keep: 'tags' })).warnings).toEqual([
    expect.stringContaining('"text" has a NUL character in 1'),
    expect.stringContaining('"tags" has a NUL character in 1'),
  ]);
  expect(space.rows()).toEqual(analysed([{ id: 1, text: 'A\uFFFD dog.', tags: ['\\u0000\uFFFD'] }]));
});

test('from one table to another, with no database named, no bookkeeping left and a first run that is killed', async () => {
  const server = newDatabase();
  server.psql(
    `CREATE TABLE "Reviews" (id int PRIMARY KEY, "it's" text); INSERT INTO "Reviews" VALUES (1, 'The dog sleeps.')`,
  );
  const space = await workspace('SELECT 1');
  const cwd = scratchFolder();
  const flags = [
    '--init',
    space.file('init.sql', attach(server.url)),
    '--table',
    'shop.reviews',
    '--out',
    `shop.public."a.b's ""NLP"""`,
    '--json',
  ];
  const run = (...more) => JSON.parse(enrich([...flags, ...more], { cwd }).stdout);
  expect([run('--dry-run').computed, existsSync(join(cwd, 'enrich.duckdb'))]).toEqual([1, false]);
  expect(run().warnings).toContainEqual(expect.stringContaining('new file enrich.duckdb'));
  expect(run()).toMatchObject({ computed: 0, reused: 1 });
  expect(server.psql(`SELECT nouns FROM "a.b's ""NLP"""`)).toBe('{dog}');

  rmSync(join(cwd, 'enrich.duckdb'));
  server.psql(`DROP TRIGGER enrich_record ON "a.b's ""NLP"""`);
  expect(enrich([...flags, '--columns', 'nouns'], { cwd }).stderr).toContain('did not make it');
  expect(run('--db', 'runs.duckdb')).toMatchObject({
    computed: 1,
    rebuilt: 'the database has no record of the output',
  });

  const fresh = ['--db', 'other.duckdb', '--out', 'shop.second'];
  const env = signalAt({ match: '^COMMIT', nth: 2, after: true });
  expect([
    enrich([...flags, ...fresh], { cwd, env }).status,
    server.psql('SELECT nouns FROM second'),
  ]).toEqual([null, '{dog}']);
  expect(run(...fresh)).toMatchObject({ rows: 1, computed: 0 });
});

test('a numeric keeps every digit, or the run stops', async () => {
  const space = await writingToPostgres();
  const rows = [
    '9007199254740992|0.1234567890123456789|19.99',
    '9007199254740993|1.0000000000000000000|1200',
  ];
  space.psql(`CREATE TABLE orders (id numeric PRIMARY KEY, text text, rate numeric, price numeric, huge numeric(50), old bool);
    INSERT INTO orders VALUES (9007199254740992, 'A dog.', 0.1234567890123456789, 19.99, 1e45, false),
      (9007199254740993, 'A cat.', 1, 1200, 1e45 + 1, false), (1, 'Old.', 0, 0, 0, true)`);
  const options = {
    table: 'shop.orders',
    keep: 'rate,price,huge',
    where: 'NOT orders.old',
    keepDeleted: true,
  };
  await space.run(options);
  expect(space.psql('SELECT id, rate, trim_scale(price) FROM "out" ORDER BY id')).toBe(rows.join('\n'));
  expect(await space.run(options)).toMatchObject({ computed: 0, rebuilt: null });

  await space.run({ ...options, out: 'local' });
  expect(await space.sql('SELECT id, rate, price, huge FROM local WHERE text = $1', ['A cat.'])).toEqual([
    { id: '9007199254740993', rate: '1.0000000000000000000', price: 1200, huge: String(10n ** 45n + 1n) },
  ]);

  const viaQuery = { table: undefined, query: 'FROM shop.orders', out: 'queried' };
  await expect(space.run(viaQuery)).rejects.toThrow(/The id "id" is a DOUBLE.*--table/);
  expect((await space.run({ ...viaQuery, id: 'text', keep: 'id' })).warnings).toEqual([
    expect.stringContaining('The column "id" is a DOUBLE'),
  ]);
  expect(await space.run({ ...viaQuery, query: 'FROM shop.orders WHERE old', out: 'small' })).toMatchObject({
    warnings: [],
  });
});

test('the suggested query runs, and the report says what it cannot read', async () => {
  const space = await writingToPostgres(
    `CREATE TABLE t AS SELECT 1 AS id, 'The dog sleeps in Paris.' AS body`,
  );
  const where = ['--init', 'init.sql'];
  const suggestion = enrich([...where, '--table', 't', '--out', space.out], space).stdout.split('\n')[1];
  const script = suggestion.replace('Try: enrich', () => `"${process.execPath}" "${BIN}"`);
  expect(execFileSync('bash', ['-c', script], { cwd: space.cwd, encoding: 'utf8' })).toContain('dog,1');
  expect(enrich(['report', ...where, '--table', space.out, '--out', 'report.html'], space)).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('"entities" is text'),
  });
  expect(readFileSync(join(space.cwd, 'report.html'), 'utf8')).toContain('sleeps in');
});
