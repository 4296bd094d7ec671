import { expect, test } from 'vitest';
import { folderWith, loadFrom, parquet } from './support.js';

/** Loads all the files, with the folder cut from every value. */
async function loadAll(files: Record<string, string | Buffer>, options = {}) {
  const folder = folderWith(files);
  const loaded = await loadFrom(folder, ['**'], { pathColumns: true, ...options });
  const short = (cell) => (typeof cell === 'string' ? cell.replace(`${folder}/`, '') : cell);
  return { ...loaded, rows: loaded.rows.map((row) => row.map(short)) };
}

test("partitions and filename follow the files' own columns, even one that turns up late", async () => {
  const loaded = await loadAll({
    'a.csv': 'text\nloose\n',
    'year=2024/region=eu%20west%2Fcaf%C3%A9/b.csv': 'text\nfirst\n',
    'year=2025/Region=__HIVE_DEFAULT_PARTITION__/c=d.jsonl': '{"text":"second","late":1}',
    'year=2025/region=10%/d.csv': 'text\nthird\n',
  });
  expect(loaded).toMatchObject({
    names: ['text', 'late', 'year', 'region', 'filename'],
    types: Array(5).fill('VARCHAR'),
    partitionColumns: ['year', 'region'],
    addedFilename: true,
    rows: [
      ['loose', null, null, null, 'a.csv'],
      ['first', null, '2024', 'eu west/café', 'year=2024/region=eu%20west%2Fcaf%C3%A9/b.csv'],
      ['second', '1', '2025', null, 'year=2025/Region=__HIVE_DEFAULT_PARTITION__/c=d.jsonl'],
      ['third', null, '2025', '10%', 'year=2025/region=10%/d.csv'],
    ],
  });
});

test.each([
  ['a.csv', async () => 'Text,FileName\nright,own\n'],
  ['a.parquet', () => parquet(`SELECT 'right' AS "Text", 'own' AS "FileName"`)],
])('the columns of %s win over those from its path', async (name, content) => {
  expect(await loadAll({ [`text=oops/shop=it's/${name}`]: await content() })).toMatchObject({
    names: ['Text', 'FileName', 'shop'],
    rows: [['right', 'own', "it's"]],
    partitionColumns: ['shop'],
    addedFilename: false,
  });
});

test('a text file keeps its own filename', async () => {
  expect(await loadAll({ 'year=2024/a.txt': 'One.' }, { placeColumn: 'place' })).toMatchObject({
    rows: [['year=2024/a.txt', 'One.', '2024', 'year=2024/a.txt']],
    addedFilename: false,
  });
});

test.each([
  ['BIGINT', ['-3', '2024', '__HIVE_DEFAULT_PARTITION__'], [-3n, 2024n, null]],
  ['DATE', ['2024-02-29'], [new Date('2024-02-29')]],
  ['VARCHAR', ['007', '8'], ['007', '8']],
  ['VARCHAR', ['9223372036854775808'], ['9223372036854775808']],
  ['VARCHAR', ['2023-02-29'], ['2023-02-29']],
  ['VARCHAR', ['2024-13-01'], ['2024-13-01']],
])('beside Parquet a partition is %s for %j', async (type, folders, values) => {
  const content = await parquet(`SELECT 'a' AS text`);
  const { types, rows } = await loadAll(
    Object.fromEntries(folders.map((at) => [`k=${at}/a.parquet`, content])),
  );
  expect([types[1], rows.map(([, value]) => value)]).toEqual([type, values]);
});

test('each row of a text format has its line', async () => {
  const files = {
    'a\x1b.csv': 'text\n"two\nlines"\nnext\n',
    'b.jsonl': '\n{"text":"a"}\r\n\r\n{"text":"b"}',
    'c.json': '{"data":\n[\n{"text":"a"},\n{"text":"b"}]}',
  };
  const { names, rows } = await loadAll(files, { pathColumns: false, placeColumn: 'place' });
  expect(names).toEqual(['text', 'place']);
  expect(rows.map(([, place]) => place)).toEqual([
    ...['a\\x1b.csv, line 2', 'a\\x1b.csv, line 4'],
    ...['b.jsonl, line 2', 'b.jsonl, line 4', 'c.json, line 3', 'c.json, line 4'],
  ]);
});

test('each row of a Parquet file has its number, across row groups', async () => {
  const files = { 'a.parquet': await parquet('SELECT range::INT + 1 AS n FROM range(9000)') };
  const { rows } = await loadAll(files, { pathColumns: false, placeColumn: 'place' });
  expect(rows).toEqual(Array.from({ length: 9000 }, (_, at) => [at + 1, `a.parquet, row ${at + 1}`]));
});
