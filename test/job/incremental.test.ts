import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { expectFresh, manyRows, SIZES, workspace } from '../support/job.js';

describe.each(SIZES)('with a %s output', (size, surroundings) => {
  test('new or retyped source columns rewrite the output without computing, and views on it keep working', async () => {
    const space = await workspace(manyRows(20));
    await space.run({}, surroundings);
    await space.sql('CREATE VIEW v AS FROM out; ALTER TABLE t ALTER id TYPE BIGINT');
    expect(await space.run({ keep: 'tag' }, surroundings)).toMatchObject({
      computed: 0,
      deleted: 0,
      rebuilt: "the source's columns changed",
    });
    await expectFresh(space, 'id, text, tag');
    expect(await space.rows('v')).toEqual(await space.rows());
  });
});

test('a large output is patched in place, until a fifth of it is dead rows', async () => {
  const space = await workspace(manyRows(20));
  const run = () => space.run({}, { largeBytes: 0 });
  const places = () => space.sql('SELECT list(id) FILTER (rowid >= 20) AS moved FROM out');
  await run();
  await space.sql(`UPDATE t SET text = 'A cat.' WHERE id = 3`);
  await run();
  expect(await places()).toEqual([{ moved: [3] }]);
  await space.sql(`UPDATE t SET text = 'A cow.' WHERE id BETWEEN 5 AND 9`);
  expect(await run()).toMatchObject({ computed: 1 });
  expect(await places()).toEqual([{ moved: null }]);
});

test('a change of options, dictionary, model or pipeline version goes through every text again, and says why', async () => {
  const space = await workspace();
  const terms = join(space.cwd, 'terms.csv');
  async function expectRebuild(options, reason) {
    expect(await space.run(options)).toMatchObject({ computed: 3, rebuilt: reason });
    await expectFresh(space, 'id, text', options);
  }
  await space.run();
  await expectRebuild({ pos: 'NOUN' }, 'the --pos filter changed');
  writeFileSync(terms, 'term,label\ndog,PET\n');
  await expectRebuild({ pos: 'NOUN', terms }, 'the choice of --columns and the --terms dictionary changed');
  writeFileSync(terms, 'term,label\ncat,PET\n');
  await expectRebuild({ pos: 'NOUN', terms }, 'the --terms dictionary changed');
  await space.run();
  for (const [older, reason] of [
    [{ pipeline: { version: 0 } }, 'the pipeline version changed'],
    [{ pipeline: { model: 'older' } }, 'the model changed'],
  ]) {
    await space.sql('UPDATE _enrich.outputs SET state = json_merge_patch(state, $1)', [
      JSON.stringify(older),
    ]);
    await expectRebuild({}, reason);
  }
  expect(await space.run({ replace: true })).toMatchObject({ computed: 3, rebuilt: '--replace was given' });
});
