import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { folderWith, load, loadFrom, parquet } from './support.js';

test('types are kept, plain or gzipped', async () => {
  const content = await parquet(`SELECT 7::BIGINT AS id, 'good' AS " Text ", [1, 2] AS list`);
  const table = { names: ['id', 'Text', 'list'], rows: [[7n, 'good', [1, 2]]], count: 1 };
  expect(await load('a.parquet', content)).toMatchObject(table);
  expect(await load('a.parquet.gz', gzipSync(content))).toMatchObject(table);
});

test('rows keep their order across row groups', async () => {
  const { rows } = await load('a.parquet', await parquet('SELECT range::INT FROM range(20000)'));
  expect(rows.flat()).toEqual([...Array(20_000).keys()]);
});

test('neither a folder named text=oops nor brackets in a name change what is read', async () => {
  const folder = folderWith({
    "text=oops/it's g[1].parquet": await parquet(`SELECT 'right' AS text`),
    "text=oops/it's g1.parquet": await parquet(`SELECT 'wrong' AS text`),
  });
  expect((await loadFrom(folder, ["text=oops/it's g[1].parquet"])).rows).toEqual([['right']]);
});

test('files are joined by column name, and differing types round no id', async () => {
  const folder = folderWith({
    '1.parquet': await parquet(`SELECT 9007199254740993 AS id, 'a' AS text`),
    '2.parquet': await parquet(`SELECT 'b' AS "TEXT", 1.5::DOUBLE AS id, true AS extra`),
  });
  expect(await loadFrom(folder, ['*.parquet'])).toMatchObject({
    rows: [
      ['9007199254740993', 'a', null],
      ['1.5', 'b', true],
    ],
    warnings: [
      expect.stringMatching(/^2\.parquet: "id" has another type/),
      expect.stringMatching(/^1\.parquet: .*"extra"/),
    ],
  });
});

test('a damaged file, a misnamed one and a mix of formats are refused by name', async () => {
  const content = await parquet(`SELECT 'a' AS text`);
  await expect(load('a.parquet', content.subarray(0, -9))).rejects.toThrow(
    /a\.parquet: cannot be read as Parquet/,
  );
  await expect(load('a.parquet', 'text\na')).rejects.toThrow(/not a valid parquet file/);
  const folder = folderWith({ 'a.parquet': content, 'b.csv': 'text\nb' });
  await expect(loadFrom(folder, ['*'])).rejects.toThrow(/b\.csv: Parquet files and others/);
});
