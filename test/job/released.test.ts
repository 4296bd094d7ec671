// The fixture was written by the release that had format 1; its make.sh says what it holds.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { enrich, ROOT } from '../support/command.js';
import { analysed, expectFresh, signalAt, SIZES, sorted, workspace } from '../support/job.js';

async function released() {
  const space = await workspace('SELECT 1');
  for (const name of ['data.duckdb', 'data.duckdb.wal'])
    space.file(name, gunzipSync(readFileSync(join(ROOT, 'test/fixtures/format-1', `${name}.gz`))));
  return space;
}

describe.each(SIZES)('a %s output of format 1', (_, surroundings) => {
  test('is reused, but for the rows that failed, changed or were edited', async () => {
    const space = await released();
    await space.sql(`UPDATE t SET text = 'New.' WHERE id = 1; UPDATE out SET nouns = [] WHERE id = 2`);
    for (const computed of [3, 0]) {
      expect(await space.run({ keep: 'tag' }, surroundings)).toMatchObject({
        computed,
        failed: 0,
        rebuilt: null,
      });
      expect(sorted(await space.rows())).toEqual(sorted(analysed(await space.rows('t'))));
    }
  });

  test('is migrated when nothing changed too, and the others stay as they are until their turn', async () => {
    const space = await released();
    const before = await space.rows('"full"');
    for (const dryRun of [true, false, false]) {
      const options = { out: 'full', columns: 'all', dryRun };
      expect(await space.run(options, surroundings)).toMatchObject({ computed: 0, rebuilt: null });
      expect(await space.sql('FROM _enrich.format')).toEqual([{ version: dryRun ? 1 : 2 }]);
    }
    expect(await space.rows('"full"')).toEqual(before);
    const seals = await space.sql(`FROM duckdb_tables() WHERE table_name LIKE 'seals%'`);
    expect(seals).toHaveLength(2);
    expect(await space.run({ keep: 'tag', columns: 'nouns' }, surroundings)).toMatchObject({ computed: 1 });
  });
});

test('the journals of killed runs are resumed, and the records are all there', async () => {
  const space = await released();
  for (const out of ['resumed', 'unborn']) {
    expect(space.command(['--out', out]).summary).toMatchObject({ rows: 20, computed: 0, reused: 20 });
    expect(await space.rows(out)).toEqual(analysed(await space.sql('SELECT id, text FROM t')));
  }
  const runs = JSON.parse(enrich(['runs', '--json'], space).stdout).reverse();
  expect(runs.map(({ status }) => status).join()).toBe('done,done,done,killed,killed,done,done');
  expect(runs[0].failures).toEqual([{ id: '7', reason: 'the text is longer than --max-chars (40)' }]);
});

test('a kill during the migration leaves format 1 whole', async () => {
  const space = await released();
  const env = signalAt({ match: 'SET version', nth: 1, after: true });
  expect(space.command(['--keep', 'tag'], env).status).toBe(null);
  expect(await space.sql('FROM _enrich.format')).toEqual([{ version: 1 }]);
  expect(await space.run({ keep: 'tag' })).toMatchObject({ computed: 0, reused: 20 });
  await expectFresh(space, 'id, text, tag');
});

test('an output that was renamed is recognised, and can keep its deleted rows from then on', async () => {
  const space = await released();
  await space.sql('ALTER TABLE "full" RENAME TO moved');
  const options = { out: 'moved', columns: 'all', where: 'id > 15', keepDeleted: true };
  for (let night = 0; night < 2; night++)
    expect(await space.run(options)).toMatchObject({ rows: 20, computed: 0, rebuilt: null });
  expect(await space.sql('SELECT count(*) AS n FROM _enrich.outputs')).toEqual([{ n: '3' }]);
});
