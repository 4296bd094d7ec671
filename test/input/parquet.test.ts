import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { loadFiles } from '../../src/input/files.js';
import { connect, folderWith, load, loadFrom, parquet, TABLE } from './support.js';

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

/** The type and the values, as SQL writes them, of a column that each file has as one of these expressions. */
async function joined(values: string[]) {
  const files = {};
  for (const [at, value] of values.entries()) files[`${at}.parquet`] = await parquet(`SELECT ${value} AS v`);
  const connection = await connect();
  const { warnings } = await loadFiles(connection, [join(folderWith(files), '*')], { table: TABLE });
  const rows = (await connection.runAndReadAll('SELECT typeof(v), v::VARCHAR FROM staged')).getRows();
  return { type: rows[0][0], values: rows.map(([, value]) => value), isWarned: warnings.length > 0 };
}

const BYTES = `encode('café')`;

test.each([
  [['4::BIGINT', '4.5::DOUBLE'], 'DOUBLE', ['4.0', '4.5']],
  [['9007199254740993', '4::DOUBLE'], 'BIGINT', ['9007199254740993', '4']],
  [['1152921504606846976', '4::DOUBLE'], 'BIGINT', ['1152921504606846976', '4']],
  [['0.1::FLOAT', '0.1::DOUBLE', '1.25'], 'DOUBLE', ['0.1', '0.1', '1.25']],
  [["'NaN'::DOUBLE", '1'], 'DOUBLE', ['nan', '1.0']],
  [['1::TINYINT', '2::UINTEGER'], 'BIGINT', ['1', '2']],
  [['-1', '18446744073709551615::UBIGINT'], 'DECIMAL(20,0)', ['-1', '18446744073709551615']],
  [['7::INTEGER', '1.25::DECIMAL(4,2)'], 'DECIMAL(12,2)', ['7.00', '1.25']],
  [
    ["DATE '2024-01-31'", "TIMESTAMP_NS '2024-01-31 12:00:00.123456789'"],
    'TIMESTAMP_NS',
    ['2024-01-31 00:00:00', '2024-01-31 12:00:00.123456789'],
  ],
  [['NULL', "DATE '2024-01-31'"], 'DATE', [null, '2024-01-31']],
  [['NULL::VARCHAR', '7', 'NULL::DOUBLE'], 'INTEGER', [null, '7', null]],
  [['NULL::VARCHAR', 'NULL::DOUBLE'], 'VARCHAR', [null, null]],
  [['NULL', `[{'a': '{}'::JSON}]`], 'STRUCT(a JSON)[]', [null, `[{'a': '{}'}]`]],
  [[BYTES, `'thé'`], 'VARCHAR', ['café', 'thé']],
  [[`[${BYTES}]`, `['thé']`, '[]', 'NULL::INT[]'], 'VARCHAR[]', ['[café]', '[thé]', '[]', null]],
  [['[[1]]', '[[1.5::DOUBLE, NULL]]'], 'DOUBLE[][]', ['[[1.0]]', '[[1.5, NULL]]']],
  [
    [`{'N': 1, 'it''s': ${BYTES}}`, `{'it''s': 'thé', 'n': 0.5::DOUBLE, 'new': true}`, 'NULL::STRUCT(n INT)'],
    `STRUCT("it's" VARCHAR, n DOUBLE, "new" BOOLEAN)`,
    [`{'it\\'s': café, 'n': 1.0, 'new': NULL}`, `{'it\\'s': thé, 'n': 0.5, 'new': true}`, null],
  ],
  [[`MAP {${BYTES}: 1}`, `MAP {'thé': 0.5::DOUBLE}`], 'MAP(VARCHAR, DOUBLE)', ['{café=1.0}', '{thé=0.5}']],
])('files with %j give %s in either order', async (written, type, values) => {
  expect(await joined(written)).toEqual({ type, values, isWarned: false });
  expect(await joined(written.toReversed())).toEqual({ type, values: values.toReversed(), isWarned: false });
});

test.each([
  [['[9007199254740993]', '[0.5::DOUBLE]'], 'VARCHAR[]', ['[9007199254740993]', '[0.5]']],
  [['0.12345678901234567891', '0.5::DOUBLE'], 'VARCHAR', ['0.12345678901234567891', '0.5']],
  [['true', '2', BYTES], 'VARCHAR', ['true', '2', 'café']],
  [[`[{'a': ${BYTES}, 'b': 1}]`, `'thé'`], 'VARCHAR', [`[{'a': café, 'b': 1}]`, 'thé']],
])('files with %j have only %s in common, and get a warning', async (written, type, values) => {
  expect(await joined(written)).toEqual({ type, values, isWarned: true });
  expect(await joined(written.toReversed())).toEqual({ type, values: values.toReversed(), isWarned: true });
});

test.each([
  [`unnest([${BYTES}, '\\xE9'::BLOB])`, `'a'`, /0\.parquet, row 2: "v" .* not UTF-8/],
  [`{'a': ['\\xE9'::BLOB]}`, `{'a': ['a']}`, /0\.parquet, row 1: "v\.a" .* not UTF-8/],
])('the bytes of %s are refused beside text', async (bytes, text, message) => {
  await expect(joined([bytes, text])).rejects.toThrow(message);
});
