// The fixtures were written by the releases that had each format; their make.sh says what they hold.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { createPipeline } from '../../dist/index.js';
import { enrich, ROOT } from '../support/command.js';
import { analysed, expectFresh, signalAt, SIZES, sorted, workspace } from '../support/job.js';

const fixtures = (format) => join(ROOT, `test/fixtures/format-${format}`);

async function released(format = 1) {
  const space = await workspace('SELECT 1');
  for (const name of readdirSync(fixtures(format)).filter((name) => /(duckdb|wal|parquet)\.gz$/.test(name)))
    space.file(name.slice(0, -3), gunzipSync(readFileSync(join(fixtures(format), name))));
  return space;
}

const UPGRADED = 'the pipeline version and the model changed';

describe.each(SIZES)('a %s output of format 1', (_, surroundings) => {
  test('is computed once more, with no need of --replace, and reused from then on', async () => {
    const space = await released();
    await space.sql(`UPDATE t SET text = 'New.' WHERE id = 1; UPDATE out SET nouns = [] WHERE id = 2`);
    for (const expected of [
      { computed: 20, rebuilt: UPGRADED },
      { computed: 0, rebuilt: null },
    ]) {
      expect(await space.run({ keep: 'tag' }, surroundings)).toMatchObject({ ...expected, failed: 0 });
      expect(sorted(await space.rows())).toEqual(sorted(analysed(await space.rows('t'))));
    }
  });

  test('is left alone by a dry run, and the others stay as they are until their turn', async () => {
    const space = await released();
    const other = await space.rows();
    for (const dryRun of [true, false]) {
      expect(await space.run({ out: 'full', columns: 'all', dryRun }, surroundings)).toMatchObject({
        rebuilt: UPGRADED,
      });
      expect(await space.sql('FROM _enrich.format')).toEqual([{ version: dryRun ? 1 : 2 }]);
    }
    expect(await space.rows()).toEqual(other);
    const seals = await space.sql(`FROM duckdb_tables() WHERE table_name LIKE 'seals%'`);
    expect(seals).toHaveLength(2);
    expect(await space.run({ keep: 'tag', columns: 'nouns' }, surroundings)).toMatchObject({ computed: 20 });
  });
});

test('killed runs are finished without the outdated values in their journals, and the records are all there', async () => {
  const space = await released();
  for (const out of ['resumed', 'unborn']) {
    expect(space.command(['--out', out]).summary).toMatchObject({ rows: 20, computed: 20, reused: 0 });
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
  expect(await space.run({ keep: 'tag' })).toMatchObject({ rows: 20, failed: 0 });
  await expectFresh(space, 'id, text, tag');
});

test('an output that was renamed is recognised, and can keep its deleted rows from then on', async () => {
  const space = await released();
  await space.sql('ALTER TABLE "full" RENAME TO moved');
  const options = { out: 'moved', columns: 'all', where: 'id > 15', keepDeleted: true };
  expect(await space.run(options)).toMatchObject({ rows: 20, computed: 20, rebuilt: UPGRADED });
  expect(await space.run(options)).toMatchObject({ rows: 20, computed: 0, rebuilt: null });
  expect(await space.sql('SELECT count(*) AS n FROM _enrich.outputs')).toEqual([{ n: '3' }]);
});

describe('what 0.2.0 stored', () => {
  const night = { id: 'id', keep: 'tag', keepDeleted: true };
  const history = Array.from({ length: 20 }, (_, id) => ({
    id,
    text: `Maria sees bird ${id}${'!'.repeat(id === 7 ? 50 : 1)}`,
    tag: `tag ${id % 3}`,
  }));

  test.each(['out', 'out.parquet'])(
    '%s keeps its history, and only its row that failed is computed',
    async (name) => {
      const space = await released(2);
      const out = name === 'out' ? name : join(space.cwd, name);
      expect(await space.run({ ...night, out })).toMatchObject({
        rows: 20,
        computed: 1,
        failed: 0,
        rebuilt: null,
      });
      expect(sorted(await space.rows(name === 'out' ? name : `'${out}'`))).toEqual(sorted(analysed(history)));
      const runs = JSON.parse(
        enrich(['runs', '--json', ...(name === 'out' ? [] : ['--file', out])], space).stdout,
      );
      expect(runs.at(-1)).toMatchObject({ rows: 10, failures: [{ id: '7' }] });
    },
  );

  test('a killed run is finished from its journal', async () => {
    const space = await released(2);
    expect(JSON.parse(enrich(['runs', '--json'], space).stdout)[0]).toMatchObject({ status: 'killed' });
    expect(await space.run({ out: 'resumed' })).toMatchObject({ rows: 10, computed: 0, rebuilt: null });
    expect(await space.rows('resumed')).toEqual(analysed(await space.sql('SELECT id, text FROM t')));
  });

  test('a classifier predicts what it did', async () => {
    const fixture = (name) => readFileSync(join(fixtures(2), name));
    const model = (await workspace()).file('old.model', gunzipSync(fixture('classifier.model.gz')));
    const pipeline = createPipeline({ columns: ['predicted_label', 'predicted_score'], model });
    const recorded = JSON.parse(fixture('classifier-values.json').toString());
    expect(new Set(recorded.map(({ values }) => values.predicted_label)).size).toBe(2);
    for (const { text, values } of recorded) expect(pipeline.analyze(text)).toEqual(values);
  });
});
