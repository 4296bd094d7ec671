import { readdirSync, renameSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { enrich } from '../support/command.js';
import { analysed, interceptStatements, manyRows, workspace } from '../support/job.js';
import { parquetTarget } from '../support/parquet-target.js';

async function writingParquet(setup?) {
  const space = await workspace(setup);
  const target = parquetTarget(space);
  return {
    ...space,
    ...target,
    run: (options = {}, more = {}) => space.run({ out: target.out, ...options }, more),
  };
}

test('a second run needs nothing but the file, wherever it was moved, and leaves it alone if it is right', async () => {
  const space = await writingParquet();
  space.file('a.csv', 'id,text\n1,Dogs bark.\n');
  const run = (out) => JSON.parse(enrich(['--file', 'a.csv', '--out', out, '--json'], space).stdout);
  run('first.parquet');
  renameSync(join(space.cwd, 'first.parquet'), space.out);
  space.file('a.csv', 'id,text\n1,Dogs bark.\n2,Cats sleep.\n');
  expect(run('out.parquet')).toMatchObject({ computed: 1, reused: 1 });
  const { ino, mtimeMs } = statSync(space.out);
  expect(run('out.parquet')).toMatchObject({ computed: 0, reused: 2 });
  expect(statSync(space.out)).toMatchObject({ ino, mtimeMs });
  expect(readdirSync(space.cwd)).toEqual(['a.csv', 'data.duckdb', 'out.parquet']);
});

test.each(['id DESC', 'hash(id)', 'id < 2', 'id'])(
  'a large file follows a source that is ordered by %s',
  async (order) => {
    const space = await writingParquet(`${manyRows(40)}; ALTER TABLE t RENAME tag TO file_row_number`);
    const keep = order === 'id' || order === 'id DESC' ? 'file_row_number' : undefined;
    await space.run({ keep });
    await space.sql(`UPDATE t SET text = 'A cat.' WHERE id = 9`);
    const source = `SELECT id, text, ${keep ?? ''} FROM t ORDER BY ${order}, id`;
    expect(await space.run({ table: undefined, query: source, keep }, { largeBytes: 0 })).toMatchObject({
      computed: 1,
    });
    expect(await space.rows()).toEqual(analysed(await space.sql(source)));
  },
);

test('a file with nothing but the mark of the first release is computed again, and keeps its history', async () => {
  const space = await writingParquet();
  await space.run();
  await space.rewrite('FROM OUT', ['enrich']);
  expect(enrich(['runs', '--file', space.out]).stdout).toBe('No runs yet.\n');
  expect(await space.run({ where: 'id = 1', keepDeleted: true })).toMatchObject({
    rows: 3,
    computed: 3,
    rebuilt: expect.stringContaining('no record'),
  });
  expect(await space.run()).toMatchObject({ computed: 0, rebuilt: null });
});

test('a history that another program wrote again, without the mark, outlasts --replace', async () => {
  const space = await writingParquet();
  await space.run({ keep: 'tag' });
  const before = await space.select('FROM OUT');
  await space.select(`COPY (FROM OUT) TO '${space.out}'`);
  const night = { where: 'id = 1', keepDeleted: true };
  await expect(space.run(night)).rejects.toThrow('enrich did not make it');
  const query = 'SELECT id, text AS body FROM t';
  await expect(space.run({ ...night, replace: true, table: undefined, query })).rejects.toThrow(
    'cannot be kept',
  );
  await space.run({ ...night, replace: true });
  expect(await space.select('FROM OUT ORDER BY id')).toEqual(before);
});

test.each(['{"version": 2}', '{"version": 1', 'null'])(
  'a file whose record is %s is computed again',
  async (record) => {
    const space = await writingParquet();
    await space.select(
      `COPY (SELECT 1 AS id, 'A.' AS text) TO OUT (KV_METADATA {enrich: '1', 'enrich.record': '${record}'})`,
    );
    expect(await space.run()).toMatchObject({ computed: 3 });
  },
);

test('a file that is replaced during a run gives it no wrong value, and loses no history', async () => {
  const space = await writingParquet();
  let isArmed = false;
  interceptStatements(async (sql) => {
    if (!isArmed || !sql.includes(' AS page')) return;
    isArmed = false;
    await space.rewrite(`SELECT * REPLACE (['other'] AS nouns) FROM OUT`);
  });
  await space.run();
  await space.sql(`UPDATE t SET text = 'A cat.' WHERE id = 1`);
  isArmed = true;
  expect(await space.run()).toMatchObject({ computed: 1 });
  expect(await space.rows()).toEqual(analysed(await space.sql('SELECT id, text FROM t')));
  isArmed = true;
  await expect(space.run({ columns: 'nouns', keepDeleted: true })).rejects.toMatchObject({ code: 'locked' });
});

test('enrich runs says what is wrong with --file', async () => {
  const space = await writingParquet();
  const refusal = (...flags) => enrich(['runs', '--file', 'out.parquet', ...flags], space);
  expect(refusal()).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('There is no file out.parquet'),
  });
  await space.createForeign();
  expect(refusal().stderr).toContain('not a Parquet file that enrich wrote');
  expect(refusal('--db', 'data.duckdb').stderr).toContain('neither --db nor --init');
});
