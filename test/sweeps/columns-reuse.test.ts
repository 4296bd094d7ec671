import { describe, expect, test } from 'vitest';
import { DEFAULT_COLUMNS } from '../../dist/nlp/columns.js';
import { SHIPPED_COLUMNS } from '../support/columns.js';
import {
  analysed,
  expectFresh,
  FAULTS,
  manyRows,
  signalAt,
  SIZES,
  sorted,
  workspace,
} from '../support/job.js';

const DOGS = 'term,label\ndog,PET\n';

describe.each(SIZES)('with a %s output', (_, surroundings) => {
  test('a change of columns, --pos or dictionary computes only the columns that it touches', async () => {
    const space = await workspace(manyRows(20));
    const [dogs, birds] = [space.file('dogs.csv', DOGS), space.file('birds.csv', `${DOGS}bird,PET\n`)];
    await space.run({}, surroundings);
    for (const [options, columns] of [
      [{ terms: dogs }, ['terms']],
      [{ terms: birds }, ['terms']],
      [{ terms: birds, termsMatch: 'lemma' }, ['terms']],
      [{ terms: birds, termsMatch: 'exact' }, ['terms']],
      [{ terms: birds, pos: 'NOUN' }, ['token,token_lower']],
      [{ columns: 'nouns,entities' }, []],
      [{ columns: 'nouns,entities', pos: 'all', terms: dogs }, []],
      [{ columns: 'verbs,nouns,masked' }, ['verbs,masked']],
      [{ columns: 'verbs,masked,personal_data', mask: 'CARDINAL' }, ['masked,personal_data']],
      [{ columns: 'verbs,masked,personal_data', mask: 'cardinal' }, []],
    ]) {
      const summary = await space.runWatched(options, surroundings);
      expect(summary).toMatchObject({ analysed: columns, computed: 20 * columns.length, deleted: 0 });
      await expectFresh(space, 'id, text', options);
    }
  });

  test('new texts get every column in the run in which the others get one', async () => {
    const space = await workspace(manyRows(20));
    await space.run({}, surroundings);
    await space.sql(`DELETE FROM t WHERE id IN (3, 4); UPDATE out SET nouns = [] WHERE id = 9;
      INSERT INTO t VALUES (20, 'A dog.', 'a'), (21, 'A dog.', 'a'), (22, 'The dog sees bird 1', 'a'), (23, NULL, 'a')`);
    const options = { terms: space.file('dogs.csv', DOGS) };
    expect(await space.runWatched(options, surroundings)).toMatchObject({
      analysed: ['terms', `${DEFAULT_COLUMNS},terms`],
      computed: 20,
      reused: 2,
      deleted: 2,
    });
    expect(sorted(await space.rows())).toEqual(
      sorted(analysed(await space.sql('SELECT id, text FROM t'), options)),
    );
  });
});

test('a column that was dropped from the table is all that is computed again, if it is still wanted', async () => {
  const space = await workspace();
  await space.run({ columns: 'verbs,nouns,entities' });
  await space.sql('ALTER TABLE out DROP verbs; ALTER TABLE out DROP entities');
  expect(await space.runWatched({ columns: 'verbs,nouns' })).toMatchObject({ analysed: ['verbs'] });
  await space.sql('ALTER TABLE out DROP verbs');
  expect(await space.run({ columns: 'nouns' })).toMatchObject({ computed: 0 });
  await expectFresh(space, 'id, text', { columns: 'nouns' });
});

test('each column has the same values alone as beside all the others', async () => {
  const space = await workspace(`CREATE TABLE t AS SELECT unnest([
    'Dr. Maria Okafor didn''t like the awful dog in Lisbon on 3 May 2021. Call 555-123-4567! Its the best.',
    'refund $20 now' || chr(10) || chr(10) || 'THANKS, ACME INC', '']) AS text`);
  const terms = space.file('dogs.csv', DOGS);
  const rows = await space.rows('t');
  const together = analysed(rows, { columns: SHIPPED_COLUMNS, terms });
  for (const name of SHIPPED_COLUMNS) {
    const alone = analysed(rows, { columns: name, terms });
    expect(
      alone.map((row) => row[name]),
      name,
    ).toEqual(together.map((row) => row[name]));
  }
});

test('a text that fails in the added column gets NULL in all, and all are computed the next time', async () => {
  const space = await workspace(`${manyRows(3)}; UPDATE t SET text = '#throw' WHERE id > 0`);
  await space.run({ columns: 'nouns' });
  expect(space.command(['--columns', 'verbs,nouns'], FAULTS).summary).toMatchObject({
    computed: 1,
    failed: 2,
  });
  expect(await space.sql('SELECT id FROM out WHERE nouns IS NULL AND verbs IS NULL')).toEqual([
    { id: 1 },
    { id: 2 },
  ]);
  expect(await space.runWatched({ columns: 'verbs,nouns' })).toMatchObject({
    analysed: ['verbs,nouns'],
    computed: 1,
  });
  await expectFresh(space, 'id, text', { columns: 'verbs,nouns' });
});

test('a run that adds a column resumes after a kill', async () => {
  const space = await workspace(manyRows(20));
  await space.run();
  await space.sql(`INSERT INTO t VALUES (20, 'A dog.', 'a')`);
  const terms = space.file('dogs.csv', DOGS);
  expect(space.command(['--terms', terms], signalAt({ match: 'RENAME TO', nth: 1 })).status).toBe(null);
  expect(await space.run({ terms })).toMatchObject({ computed: 0, reused: 21 });
  await expectFresh(space, 'id, text', { terms });
});

test('values are taken from the right rows across vectors, dead rows and a shuffled source', async () => {
  const space = await workspace(manyRows(9000));
  const run = (options) => space.run({ columns: 'token', keep: 'tag', ...options }, { largeBytes: 0 });
  await run();
  await space.sql(`UPDATE t SET tag = 'b' WHERE id IN (5, 8500); DELETE FROM t WHERE id % 97 = 0`);
  expect(await run()).toMatchObject({ computed: 0, deleted: 93 });
  const order = await space.sql('SELECT id FROM out');
  await space.sql('CREATE OR REPLACE TABLE t AS FROM t ORDER BY hash(id)');
  const options = { columns: 'token,verbs' };
  await run(options);
  expect(await space.sql('SELECT id FROM out')).toEqual(order);
  expect(sorted(await space.rows())).toEqual(sorted(analysed(await space.rows('t'), options)));
});
