// With --keep-deleted the output is the only copy, whatever becomes of the source's columns.
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { jsonLines } from '../learn/tickets.js';
import { workspace } from '../support/job.js';

const FIRST = { id: 1, body: 'The lid broke.', title: 'A complaint', stars: 2 };
const SECOND = { id: 2, body: 'A cat sleeps.', title: 'A dog' };

describe.each(['out', 'out.parquet'])('a history in %s', (name) => {
  async function history(defaults = {}) {
    const space = await workspace('SELECT 1');
    const out = name === 'out' ? name : join(space.cwd, name);
    const from = name === 'out' ? name : `'${out}'`;
    const base = { table: undefined, out, id: 'id', text: 'body', columns: 'nouns', keepDeleted: true };
    const run = (options) => space.run({ ...base, ...defaults, ...options });
    return {
      ...space,
      run,
      night: (rows, options = {}) => run({ file: space.file('day.jsonl', jsonLines(rows)), ...options }),
      values: async (columns = '*') =>
        (await space.sql(`SELECT ${columns} FROM ${from} ORDER BY id`)).map(Object.values),
      shape: async () =>
        (await space.sql(`DESCRIBE FROM ${from}`)).map((row) => `${row.column_name} ${row.column_type}`),
    };
  }

  test.each([
    [{ keep: '*' }, 'stars', ['2', null]],
    [{ keep: 'stars,title' }, 'stars', ['2', null]],
    [{ keep: 'title', cast: 'stars=INTEGER' }, 'stars', [2, null]],
    [{ keep: 'title,meta.stars' }, 'meta.stars', ['2', null]],
    [{ keep: 'title,extra[0]' }, 'extra.0', ['2', null]],
  ])('keeps a column that no row of a night has, with %j', async (options, column, values) => {
    const space = await history(options);
    await space.night([{ ...FIRST, meta: { stars: 2 }, extra: [2] }]);
    const shape = await space.shape();
    const { rebuilt, warnings } = await space.night([{ meta: {}, TITLE: 'A dog', body: 'A cat.', id: 2 }]);
    expect([rebuilt, await space.shape()]).toEqual([null, shape]);
    expect(warnings).toEqual([
      expect.stringMatching(`keeps "${column}".*source lacks.*DROP COLUMN.*--replace`),
    ]);
    expect((await space.values(`"${column}"`)).flat()).toEqual(values);
  });

  test.each([{ keep: 'strs' }, { cast: 'strs=INTEGER' }, { keep: 'title.strs' }])(
    'refuses %j, which it lacks too',
    async (options) => {
      const space = await history();
      await space.night([FIRST]);
      await expect(space.night([FIRST], options)).rejects.toMatchObject({
        code: 'usage',
        message: expect.stringContaining('strs'),
      });
    },
  );

  test('fills a column that --keep no longer names, until it is dropped on purpose', async () => {
    const space = await history();
    await space.night([FIRST], { keep: 'title', cast: 'stars=INTEGER' });
    const second = [{ ...SECOND, stars: 5 }];
    expect(await space.night(second)).toMatchObject({
      rebuilt: null,
      warnings: [expect.stringContaining('keeps "title", "stars", which --keep does not name')],
    });
    await space.night(second, { replace: true });
    await space.night([SECOND], { replace: true, keep: '*', where: 'false' });
    expect(await space.values('title, stars')).toEqual([
      ['A complaint', 2],
      ['A dog', 5],
    ]);
    expect((await space.night(second, { replace: true, keep: 'title' })).warnings).toEqual([
      expect.stringContaining('lose "stars" for good'),
    ]);
    expect(await space.shape()).toEqual(['id VARCHAR', 'body VARCHAR', 'title VARCHAR', 'nouns VARCHAR[]']);
  });

  test('keeps each value under its name when the text is another column', async () => {
    const space = await history();
    await space.night([FIRST, { ...FIRST, id: 3, title: null }], { keep: 'title' });
    expect((await space.night([SECOND], { text: 'title' })).warnings[0]).toMatch(
      /1 of the kept rows .* NULL until the text is "body" again/,
    );
    expect(await space.values()).toEqual([
      ['1', FIRST.body, FIRST.title, ['complaint']],
      ['2', SECOND.body, SECOND.title, ['dog']],
      ['3', FIRST.body, null, null],
    ]);
    await space.night([SECOND]);
    expect(await space.values('nouns')).toEqual([[['lid']], [['cat']], [['lid']]]);
  });

  test('follows a text that is renamed, and renamed back', async () => {
    const space = await history();
    await space.night([FIRST]);
    expect(await space.night([{ id: 2, content: 'A cat.' }], { text: 'content' })).toMatchObject({
      computed: 1,
      warnings: [expect.stringContaining('a new name for "body"'), expect.stringContaining('keeps "body"')],
    });
    await space.night([{ id: 3, body: 'A dog.' }]);
    expect(await space.values()).toEqual([
      ['1', FIRST.body, FIRST.body, ['lid']],
      ['2', 'A cat.', 'A cat.', ['cat']],
      ['3', 'A dog.', null, ['dog']],
    ]);
  });

  test('keeps its old id, and refuses a new one that would merge rows', async () => {
    const space = await history({ keep: 'title,stars' });
    await space.night([FIRST, { ...SECOND, stars: 2 }]);
    const night = [{ body: 'A cow.', title: 'New', stars: 2 }];
    await expect(space.night(night, { id: 'stars' })).rejects.toThrow('"stars" repeats in 1 of the rows');
    await space.night(night, { id: 'title' });
    expect(await space.values('id, title')).toEqual([
      ['1', FIRST.title],
      ['2', SECOND.title],
      [null, 'New'],
    ]);
  });

  test('refuses a computed column that would overwrite a kept one', async () => {
    const space = await history({ keep: '*' });
    await space.night([{ ...FIRST, language: 'mine' }]);
    for (const rows of [[{ ...SECOND, language: 'mine' }], []])
      await expect(space.night(rows, { columns: 'nouns,language' })).rejects.toThrow(
        `keeps the source's "language"`,
      );
    expect(await space.values('language')).toEqual([['mine']]);
  });

  test.each([
    [`'True' COLLATE NOCASE`, 'true'],
    [`'-0.0'::DOUBLE`, '1'],
    ['{a: 1, b: 2}', '{a: 1}'],
    ['{a: 1}', '{b: 1}'],
  ])('keeps %s through a night of NULLs, and refuses the type of %s', async (first, later) => {
    const space = await history({ keep: 'v' });
    const night = (id, value) => space.run({ query: `SELECT ${id} AS id, 'A cat.' AS body, ${value} AS v` });
    await night(1, first);
    const [before] = await space.values('v::VARCHAR');
    expect(await night(2, 'NULL::DATE')).toMatchObject({ rebuilt: null });
    await expect(night(3, later)).rejects.toThrow('would alter rows');
    expect(await space.values('v::VARCHAR')).toEqual([before, [null]]);
  });

  test('stays as it is on an empty day, in any format', async () => {
    const space = await history({ id: undefined, text: undefined, keep: 'stars', cast: 'stars=INTEGER' });
    await space.night([{ id: 1, body: FIRST.body, stars: 2, size: 3 }]);
    const before = [await space.shape(), await space.values()];
    const typeless = join(space.cwd, 'typeless.parquet');
    await space.sql(`COPY (SELECT NULL AS id, NULL AS body LIMIT 0) TO '${typeless}'`);
    const files = {
      'a.json': '[]',
      'b.json': '{"count": 0, "data": []}',
      'a.jsonl': '',
      'b.jsonl': '\n',
      'a.csv': '',
      'b.csv': 'id,body,stars\n',
      'c.csv': 'id,body,stars,size\n',
      'a.parquet': '',
    };
    for (const file of [
      typeless,
      ...Object.entries(files).map(([path, content]) => space.file(path, content)),
    ]) {
      expect(await space.run({ file, where: 'stars > 0' }), file).toMatchObject({
        rows: 1,
        computed: 0,
        rebuilt: null,
      });
      await expect(space.run({ file, keepDeleted: false })).rejects.toThrow();
    }
    await expect(space.run({ file: space.file('cut.json', '[') })).rejects.toThrow('not complete');
    expect([await space.shape(), await space.values()]).toEqual(before);
  });

  test('can begin with an empty day, if the id and the text are named', async () => {
    const space = await history({ keep: '*' });
    await expect(space.night([], { text: undefined })).rejects.toThrow('the file is empty');
    expect(await space.night([])).toMatchObject({ rows: 0 });
    await space.night([FIRST]);
    expect(await space.values()).toEqual([['1', FIRST.body, FIRST.title, '2', ['lid']]]);
  });
});

test('a column that was dropped from the output stays away, and without its text the rows are not given up', async () => {
  const space = await workspace();
  const night = { keepDeleted: true, where: 'id = 1', columns: 'nouns' };
  await space.run({ keep: 'tag', columns: 'nouns' });
  await space.sql('ALTER TABLE out DROP COLUMN tag');
  expect(await space.run(night)).toMatchObject({ rows: 3, warnings: [] });
  await space.sql('ALTER TABLE out DROP COLUMN text');
  for (const replace of [false, true])
    await expect(space.run({ ...night, replace })).rejects.toThrow('lacks the text "text"');
  expect((await space.rows()).map(Object.keys)).toEqual(Array(3).fill(['id', 'nouns']));
});
