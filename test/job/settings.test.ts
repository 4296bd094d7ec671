// Results depend on no setting of the user's, and on no other job.
import { linkSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { expect, test } from 'vitest';
import { enrich } from '../support/command.js';
import { expectFresh, workspace } from '../support/job.js';

test("the source is read as the user's settings say, and what is written of it does not depend on them", async () => {
  const space =
    await workspace(`CREATE TABLE t AS SELECT TIMESTAMPTZ '2024-01-01 20:00:00Z' + to_days(i::INTEGER) AS id,
    'Day ' || i AS text FROM range(3) AS r(i)`);
  const init = space.file(
    'init.sql',
    `SET TimeZone = 'Asia/Tokyo'; SET default_order = 'DESC'; SET default_collation = 'nocase'`,
  );
  const out = join(space.cwd, 'out.jsonl');
  const source = `FROM t WHERE id::DATE > '2024-01-02' AND text >= 'day' ORDER BY id`;
  await space.run({ init, out, table: undefined, query: source, columns: 'nouns' });
  expect(readFileSync(out, 'utf8').match(/(?<="id":")[^"]+/g)).toEqual([
    '2024-01-03 20:00:00+00',
    '2024-01-02 20:00:00+00',
  ]);
});

test('rows are numbered in the order of the source, though the user lets DuckDB reorder them', async () => {
  const space = await workspace(`CREATE TABLE t AS SELECT i AS n, 'A.' AS text FROM range(400000) AS r(i)`);
  await space.run({
    init: space.file('init.sql', 'SET preserve_insertion_order = false'),
    keep: 'n',
    columns: 'nouns',
  });
  expect(await space.sql('SELECT count(*) AS n FROM out WHERE n = rowid AND n = row_number - 1')).toEqual([
    { n: '400000' },
  ]);
});

test('a job takes its turn with those that attach its database, under any name', async () => {
  const space = await workspace();
  const link = join(space.cwd, 'link.db');
  symlinkSync(space.db, link);
  const init = space.file('init.sql', `-- ATTACH 'nothing.db'\nATTACH IF NOT EXISTS '${link}' AS w`);
  const summaries = await Promise.all([
    space.run(),
    space.run({ db: ':memory:', init, table: 'w.t', out: 'w.out' }),
    space.run({ db: link }),
  ]);
  expect(summaries.map(({ computed }) => computed)).toEqual([3, 0, 0]);
  linkSync(space.db, join(space.cwd, 'twin.db'));
  await expect(space.run({ init: space.file('init.sql', `ATTACH '${space.cwd}/twin.db'`) })).rejects.toThrow(
    'are one file',
  );
});

test('the path of a file that the caller has open is refused, and the caller keeps its lock', async () => {
  const space = await workspace();
  const db = await DuckDBInstance.create(space.db);
  const init = space.file('init.sql', `ATTACH '${space.db}' AS w`);
  for (const options of [{}, { dryRun: true }, { db: ':memory:', init, table: 'w.t', out: 'w.out' }]) {
    await expect(space.run(options)).rejects.toMatchObject({
      code: 'locked',
      message: expect.stringMatching(/open in this program.*DuckDBInstance as db/),
    });
  }
  expect(space.command().status).toBe(75);
  const waiting = space.run({ wait: 280 });
  await space.run({
    db: ':memory:',
    table: undefined,
    query: `SELECT 'a' AS text`,
    out: join(space.cwd, 'a.jsonl'),
  });
  db.closeSync();
  await waiting;
  await expectFresh(space);
});

test('the only database in the folder is not opened a second time when --init attaches it', async () => {
  const space = await workspace();
  const init = ['--init', space.file('init.sql', `ATTACH 'data.duckdb' AS w`)];
  expect(space.command([...init, '--table', 'w.t', '--out', 'w.out']).status).toBe(0);
  expect(enrich(['sql', ...init, 'SELECT count(*) AS n FROM w.out'], space).stdout).toBe('n\n3\n');
  space.file('init.sql', `ATTACH IF NOT EXISTS 'data.duckdb'`);
  expect(space.command(init).summary).toMatchObject({ reused: 3 });
});
