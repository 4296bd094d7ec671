import { lstatSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { analysed, expectFresh, workspace } from '../support/job.js';

const outputs = async ({ sql }) =>
  (await sql('SELECT table_name FROM _enrich.outputs ORDER BY ALL')).map(Object.values).flat();

test.each(['SELECT 1', `COMMENT ON TABLE out IS 'mine'`])(
  'a renamed output is reused after %s',
  async (statement) => {
    const space = await workspace();
    await space.run();
    await space.sql(
      `${statement}; ALTER TABLE out RENAME TO "New Name"; UPDATE t SET text = 'New.' WHERE id = 1`,
    );
    for (const dryRun of [true, false])
      expect(await space.run({ out: 'New Name', dryRun })).toMatchObject({ computed: 1, rebuilt: null });
    expect(await space.rows('"New Name"')).toEqual(analysed(await space.sql('SELECT id, text FROM t')));
    expect(await outputs(space)).toEqual(['New Name']);
  },
);

test('an output that was put aside stays usable when its old name is used again', async () => {
  const space = await workspace();
  await space.run();
  await space.sql('ALTER TABLE out RENAME TO archive');
  expect(await space.run({ where: 'id = 1' })).toMatchObject({
    rows: 1,
    rebuilt: 'the output was renamed to archive',
  });
  expect(await space.run({ out: 'archive' })).toMatchObject({ computed: 0, rebuilt: null });
  expect(await outputs(space)).toEqual(['archive', 'out']);
});

test('an output that takes the place of another brings its own pipeline along', async () => {
  const space = await workspace();
  await space.run();
  await space.run({ out: 'next', pos: 'all' });
  await space.sql('DROP TABLE out; ALTER TABLE next RENAME TO out');
  expect(await space.run({ pos: 'all' })).toMatchObject({ computed: 0, rebuilt: null });
  expect(await outputs(space)).toEqual(['out']);
});

test("a copy of an output, or a stranger with a dropped output's columns, is the user's", async () => {
  const space = await workspace();
  await space.run({ columns: 'nouns' });
  await space.sql(
    `CREATE TABLE copy AS FROM out; CREATE TABLE labels AS SELECT id, text, ['mine'] AS nouns FROM t`,
  );
  await expect(space.run({ out: 'copy' })).rejects.toThrow('did not make it');
  await space.sql('DROP TABLE out');
  await expect(space.run({ out: 'labels' })).rejects.toThrow('did not make it');
});

describe.each(['out', 'out.parquet', 'out.jsonl'])('a rerun into %s', (name) => {
  test.each([
    [
      'id, text AS body',
      'id, text AS body, tag AS text',
      { text: 'text' },
      /text would now be guessed to be "text", but .* "body".*--text/,
    ],
    [
      'id AS order_id, text',
      'id AS order_id, 7 AS id, text',
      { id: 'id' },
      /id would now be guessed to be "id", but .* "order_id".*--id/,
    ],
    [
      'id AS order_id, text',
      'id AS order_id, 7 AS shop_id, text',
      { replace: true },
      /"row_number", but .* "order_id"/,
    ],
    ['text', 'id, text', { id: 'id' }, /"id", but .* "row_number"/],
  ])('stops when (%s) becomes (%s), until %j settles it', async (before, after, remedy, message) => {
    const space = await workspace();
    const out = name === 'out' ? name : join(space.cwd, name);
    const run = (columns, options) =>
      space.run({ out, table: undefined, query: `SELECT ${columns} FROM t`, ...options });
    await run(before);
    await run(`${before}, 1 AS other`);
    await expect(run(after)).rejects.toMatchObject({
      code: 'failed',
      message: expect.stringMatching(message),
    });
    expect(await run(after, remedy)).toMatchObject({ rows: 3 });
    expect(await run(after)).toMatchObject({ rows: 3 });
  });
});

test('a name that changes only in letter case is the same guess', async () => {
  const space = await workspace();
  await space.run();
  await space.sql('ALTER TABLE t RENAME id TO "ID"');
  expect(await space.run()).toMatchObject({ computed: 0, deleted: 0 });
  await expectFresh(space, '"ID", text');
});

test('a file output goes where its link points, and never over a database that is in use', async () => {
  const space = await workspace();
  const [link, target] = ['latest.jsonl', 'real.jsonl'].map((name) => join(space.cwd, name));
  symlinkSync('real.jsonl', link);
  await space.run({ out: link });
  expect([lstatSync(link).isSymbolicLink(), lstatSync(target).isFile()]).toEqual([true, true]);
  symlinkSync(space.db, join(space.cwd, 'data.parquet'));
  await expect(space.run({ out: join(space.cwd, 'data.parquet'), replace: true })).rejects.toThrow(
    'is an input',
  );
});
