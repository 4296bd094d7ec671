import fc from 'fast-check';
import { expect, test } from 'vitest';
import { analysed, sorted, workspace } from '../support/job.js';

test('any sequence of nights with --keep-deleted leaves the latest row of every id', async () => {
  const text = fc.constantFrom(
    `'Dogs bark.'`,
    `'A cat.'`,
    `'The dog sees bird 1'`,
    `'${'long '.repeat(9)}'`,
    'NULL',
  );
  const row = fc.tuple(fc.nat(50), fc.constantFrom(`'a'`, `'A'`), text, fc.constantFrom(`'x'`, 'NULL'));
  const night = fc.record({
    rows: fc.uniqueArray(row, { selector: ([id, shop]) => id + shop, minLength: 1, maxLength: 6 }),
    columns: fc.constantFrom('nouns', 'nouns', 'nouns', 'verbs,nouns'),
  });
  const space =
    await workspace(`CREATE TABLE t (id INTEGER, shop VARCHAR COLLATE NOCASE, text VARCHAR, tag VARCHAR);
    INSERT INTO t SELECT i, 'a', 'The dog sees bird ' || i, 'x' FROM range(40) AS r(i)`);
  const history = new Map();
  for (const { rows, columns } of [{ columns: 'nouns' }, ...fc.sample(night, { seed: 1, numRuns: 15 })]) {
    if (rows) await space.sql(`DELETE FROM t; INSERT INTO t VALUES ${rows.map((values) => `(${values})`)}`);
    for (const row of await space.rows('t')) history.set(row.id + row.shop, row);
    const summary = await space.run({ id: 'id,shop', keep: 'tag', columns, keepDeleted: true, maxChars: 30 });
    const isTooLong = ({ text }) => text?.length > 30;
    const kept = [...history.values()];
    const values = analysed(
      kept.map((row) => (isTooLong(row) ? { ...row, text: null } : row)),
      { columns },
    );
    expect(sorted(await space.rows())).toEqual(sorted(kept.map((row, at) => ({ ...values[at], ...row }))));
    expect(summary).toMatchObject({ rows: kept.length, failed: kept.filter(isTooLong).length, deleted: 0 });
    expect(summary.rebuilt).not.toBe("the output's rows were changed");
  }
});
