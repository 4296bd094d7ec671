import { join } from 'node:path';
import { expect, test } from 'vitest';
import { jsonLines } from '../learn/tickets.js';
import { query } from '../support/database.js';
import { workspace } from '../support/job.js';
import { loadExtension, startPostgres } from '../support/servers.js';

const newDatabase = await startPostgres();
const load = ['ducklake', 'postgres_scanner', 'sqlite_scanner'].map(loadExtension).join(' ');

test.each([
  ['PostgreSQL', () => `'${newDatabase().url}' AS far (TYPE postgres)`],
  [
    'a DuckLake',
    (cwd) => `'ducklake:sqlite:${join(cwd, 'catalog.sqlite')}' AS far (DATA_PATH '${join(cwd, 'files')}')`,
  ],
])('a history in %s keeps its columns through quiet nights and another text', async (_, target) => {
  const space = await workspace('SELECT 1');
  const attach = `${load} ATTACH ${target(space.cwd)};`;
  const job = {
    table: undefined,
    init: space.file('init.sql', attach),
    out: 'far.out',
    id: 'id',
    text: 'body',
    columns: 'nouns',
    keepDeleted: true,
  };
  const night = (rows, options = {}) =>
    space.run({ ...job, file: space.file('day.jsonl', jsonLines(rows)), ...options });
  // A kept column may have the name and the type of a computed one.
  const sql = `SELECT '1' AS id, 'The lid broke.' AS body, 'A dog' AS title, ['mine'] AS verbs, 2 AS stars`;
  await space.run({ ...job, query: sql, keep: '*' });
  expect(await night([{ id: 2, title: 'A cow', body: 'A cat.' }], { keep: '*' })).toMatchObject({
    computed: 1,
    rebuilt: null,
  });
  expect(await night([])).toMatchObject({ rows: 2, computed: 0, rebuilt: null });
  await night([{ id: 3, title: 'A bird' }], { text: 'title' });
  expect((await query(':memory:', `${attach} FROM far.out ORDER BY id`)).map(Object.values)).toEqual([
    ['1', 'The lid broke.', 'A dog', ['mine'], 2, ['dog']],
    ['2', 'A cat.', 'A cow', null, null, ['cow']],
    ['3', null, 'A bird', null, null, ['bird']],
  ]);
});
