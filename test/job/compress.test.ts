import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { analysed, manyRows, SIZES, sorted, workspace } from '../support/job.js';

const CHANGED = { computed: 0, rebuilt: 'the --compress setting changed' };

async function isCompressed({ sql }) {
  const [{ plain }] = await sql(`SELECT bool_and(compression = 'Uncompressed') AS plain
    FROM pragma_storage_info('out') WHERE column_name = 'nouns' AND segment_type = 'VARCHAR'`);
  return !plain;
}

describe.each(SIZES)('a %s table', (_, surroundings) => {
  test('follows --compress with the same values, and computes nothing for it', async () => {
    const space = await workspace(manyRows(500));
    await space.run({}, surroundings);
    expect(await isCompressed(space)).toBe(false);
    expect(await space.run({ compress: true }, surroundings)).toMatchObject(CHANGED);
    expect(await isCompressed(space)).toBe(true);

    await space.sql(`UPDATE t SET text = 'A new cat.' WHERE id = 7`);
    expect(await space.run({ compress: true }, surroundings)).toMatchObject({ computed: 1, rebuilt: null });
    expect(await isCompressed(space)).toBe(true);
    expect(sorted(await space.rows())).toEqual(sorted(analysed(await space.sql('SELECT id, text FROM t'))));

    expect(await space.run({}, surroundings)).toMatchObject(CHANGED);
    expect(await isCompressed(space)).toBe(false);
  });
});

test('the command compresses a first output, and rows that left the source are kept through a change', async () => {
  const space = await workspace(manyRows(500));
  expect(space.command(['--compress', '--keep-deleted'])).toMatchObject({ status: 0 });
  expect(await isCompressed(space)).toBe(true);
  expect(await space.run({ keepDeleted: true, where: 'id < 9' })).toMatchObject({ ...CHANGED, rows: 500 });
});

test('a Parquet file is written again with Zstandard', async () => {
  const space = await workspace();
  const out = join(space.cwd, 'out.parquet');
  const codecs = () => space.sql('SELECT DISTINCT compression FROM parquet_metadata($1)', [out]);
  await space.run({ out });
  expect(await codecs()).toEqual([{ compression: 'SNAPPY' }]);
  expect(await space.run({ out, compress: true })).toMatchObject(CHANGED);
  expect(await codecs()).toEqual([{ compression: 'ZSTD' }]);
  expect(await space.run({ out, compress: true })).toMatchObject({ computed: 0, rebuilt: null });
});

test('an output that cannot follow the flag says so', async () => {
  const space = await workspace();
  const warnings = [expect.stringContaining('--compress has no effect')];
  expect(await space.run({ out: join(space.cwd, 'out.jsonl'), compress: true })).toMatchObject({ warnings });
  await space.run();
  await space.sql(
    'ALTER TABLE out ADD PRIMARY KEY (id); CREATE TABLE notes (id INTEGER REFERENCES out (id))',
  );
  expect(await space.run({ compress: true })).toMatchObject({ warnings, rebuilt: null });
});
