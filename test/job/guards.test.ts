import { readdirSync, readFileSync } from 'node:fs';
import { DuckDBInstance } from '@duckdb/node-api';
import { expect, test, vi } from 'vitest';
import { createPipeline, enrich as enrichLibrary } from '../../dist/index.js';
import { enrich } from '../support/command.js';
import { expectFresh, start, THREE_TEXTS, workspace } from '../support/job.js';

test.each([
  { out: 't' },
  { out: 'data.main."T"' },
  { table: 'v', out: 't' },
  { table: undefined, query: 'SELECT id, text FROM v WHERE id > 1', out: 't' },
  { table: 'v', where: 'id > 100', out: 't' },
  { table: undefined, query: 'FROM t LIMIT 0', out: 't' },
  { table: undefined, query: 'SELECT count(*)::VARCHAR AS text FROM t', out: 't' },
  { table: 'odd view', where: 'false', out: '"a.b ""c"""' },
  { table: 'odd view', out: '"a.b ""c"""' },
])('the source is never the output, even with --replace: %j', async (options) => {
  const space = await workspace(`${THREE_TEXTS}; CREATE VIEW v AS FROM t;
    CREATE TABLE "a.b ""c""" AS FROM t; CREATE VIEW "odd view" AS FROM "a.b ""c"""`);
  await expect(space.run({ ...options, replace: true })).rejects.toThrow('is the source');
  expect(Object.keys((await space.rows('t'))[0])).toEqual(['id', 'text', 'tag']);
});

test('a table that enrich did not make needs --replace, even where it once made one', async () => {
  const space = await workspace();
  for (let round = 0; round < 2; round++) {
    await space.sql('CREATE OR REPLACE TABLE out AS SELECT 1 AS id');
    expect(space.command()).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/did not make it.*--replace/),
    });
    expect(await space.rows()).toEqual([{ id: 1 }]);
    await space.run({ replace: true });
    await expectFresh(space);
  }
});

test("a column that the user added to the output is not thrown away, but a comment of the user's is no obstacle", async () => {
  const space = await workspace();
  await space.run();
  await space.sql(`COMMENT ON TABLE out IS 'mine'`);
  expect(await space.run()).toMatchObject({ reused: 3 });
  await space.run({ replace: true });
  await space.sql('ALTER TABLE out ADD COLUMN note VARCHAR');
  await expect(space.run()).rejects.toThrow(/columns that enrich did not make: note.*--replace/);
});

test('--limit and an empty source never shrink an output', async () => {
  const space = await workspace();
  await space.run({ limit: 2 });
  await space.run({ limit: 5 });
  await expect(space.run({ limit: 2 })).rejects.toThrow(
    '--limit would shrink out from 3 rows to 2. Use --replace if you mean it, or another --out.',
  );
  await space.sql('DELETE FROM t');
  await expect(space.run()).rejects.toThrow(/source is empty.*--replace.*--out/);
  expect(await space.rows()).toHaveLength(3);
  expect(await space.run({ replace: true })).toMatchObject({ rows: 0, deleted: 3 });
});

test('--dry-run prints what the run then does, and writes nothing', async () => {
  const space = await workspace();
  await space.run();
  await space.sql(`DELETE FROM t WHERE id = 1; INSERT INTO t VALUES (4, 'New.', 'd'), (5, 'New.', 'e')`);
  const bytes = readFileSync(space.db);
  const dryRun = (...flags) => enrich(['--table', 't', '--out', 'out', '--dry-run', ...flags], space).stdout;
  expect(dryRun()).toBe(
    'Dry run: out would have 4 rows: 1 to compute, 3 to reuse, 1 to delete. Nothing was written.\n' +
      'It guesses the id "id" and the text "text".\n',
  );
  expect(dryRun('--pos', 'all')).toMatch(
    /3 to compute.*\nIt would be rebuilt because the --pos filter changed/,
  );
  expect([readFileSync(space.db).equals(bytes), readdirSync(space.cwd)]).toEqual([true, ['data.duckdb']]);
  expect(await space.run()).toMatchObject({ rows: 4, computed: 1, reused: 3, deleted: 1 });
});

test('a locked database exits with 75 and names the holder; --wait outlasts it', async () => {
  const space = await workspace();
  const holder = await DuckDBInstance.create(space.db);
  const waiting = start(['--table', 't', '--out', 'out', '--wait', '280'], space);
  for (const flags of [[], ['--wait', '0.5']]) {
    expect(space.command(flags)).toMatchObject({
      status: 75,
      stderr: expect.stringMatching(`node.*PID ${process.pid}.*--wait`),
    });
  }
  holder.closeSync();
  expect(await waiting.ended).toMatchObject({ status: 0 });
  await expectFresh(space);
});

test('library calls at once on one database lose nothing', async () => {
  const space = await workspace();
  const calls = ['out', 'out', 'other', 'third'].map((out) =>
    enrichLibrary({ db: space.db, table: 't', out }),
  );
  expect((await Promise.all(calls)).map(({ computed }) => computed).sort()).toEqual([0, 3, 3, 3]);
  await expectFresh(space);
  expect([await space.rows('other'), await space.rows('third')]).toEqual([
    await space.rows(),
    await space.rows(),
  ]);
  expect(await space.sql(`SELECT count(*) AS n FROM _enrich.runs WHERE status = 'done'`)).toEqual([
    { n: '4' },
  ]);
});

test("a caller's instance stays open with its settings, and sees the old output until the new one is whole", async () => {
  const space = await workspace();
  const db = await DuckDBInstance.fromCache(space.db);
  const connection = await db.connect();
  const read = async (sql) => (await connection.runAndReadAll(sql)).getRowsJson();
  const settings = await read('FROM duckdb_settings()');
  await Promise.all([db, space.db].map((either) => enrichLibrary({ db: either, table: 't', out: 'out' })));
  await connection.run('DELETE FROM t WHERE id = 1');

  const seen = [];
  const onProgress = vi.fn(
    ({ phase }) => phase === 'publishing' && seen.push(read('SELECT count(*) FROM out')),
  );
  const { runId } = await enrichLibrary({ db, table: 't', out: 'out', pos: 'all', onProgress });
  expect(onProgress.mock.calls[0][0]).toMatchObject({ runId, phase: 'reading' });
  expect(onProgress.mock.lastCall[0]).toMatchObject({ texts: 2, totalTexts: 2, words: 9, fraction: 1 });
  expect([await seen[0], await read('SELECT count(*) FROM out')]).toEqual([[['3']], [['2']]]);
  expect(await read('FROM duckdb_settings()')).toEqual(settings);
  connection.closeSync();
  db.closeSync();
});

test('the library refuses unknown options and wrong types', async () => {
  expect(() => createPipeline({ colums: 'nouns' })).toThrow('has no option "colums"');
  await expect(enrichLibrary({ tabel: 't', limit: '5' })).rejects.toMatchObject({
    code: 'usage',
    message: expect.stringMatching(/limit: .*number.*unknown key "tabel"/),
  });
});
