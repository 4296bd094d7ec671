import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { jsonLines } from '../learn/tickets.js';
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

describe.each([
  ['out', 1],
  ['out', 2],
  ['out.parquet', 3],
])('into %s (seed %i)', (name, seed) => {
  test('no sequence of source columns, options and empty days costs a kept row a value', async () => {
    const text = fc.constantFrom('Dogs bark.', 'A cat.', 'The lid broke.', null);
    const row = fc.record({
      id: fc.nat(45).map(String),
      body: text,
      title: text,
      tag: fc.constantFrom('x', '007', null),
      stars: fc.constantFrom('1', '2'),
    });
    const nights = fc.record({
      rows: fc.oneof(
        { weight: 1, arbitrary: fc.constant([]) },
        {
          weight: 5,
          arbitrary: fc.uniqueArray(row, { selector: ({ id }) => id, minLength: 1, maxLength: 3 }),
        },
      ),
      keys: fc.shuffledSubarray(['body', 'title', 'tag', 'stars']),
      text: fc.constantFrom('body', 'body', 'body', 'title'),
      keep: fc.constantFrom('*', '*', undefined, 'tag', 'title,tag'),
    });
    const space = await workspace('SELECT 1');
    const out = name === 'out' ? name : join(space.cwd, name);
    const run = (rows, options) =>
      space.run({
        table: undefined,
        file: space.file('day.jsonl', jsonLines(rows)),
        out,
        id: 'id',
        columns: 'nouns',
        keepDeleted: true,
        ...options,
      });
    const stored = () => space.rows(name === 'out' ? name : `'${out}'`);

    const first = Array.from({ length: 40 }, (_, id) => ({
      id: `${id}`,
      body: `Bird ${id}`,
      title: `Title ${id}`,
      tag: 'x',
    }));
    await run(first, { text: 'body', keep: '*' });
    if (name === 'out') await space.sql('CREATE UNIQUE INDEX by_id ON out (id)');
    const history = new Map<string, Record<string, string | null>>(first.map((row) => [row.id, row]));
    let [columns, analysedColumn] = [Object.keys(first[0]), 'body'];
    for (const night of fc.sample(nights, { seed, numRuns: 25 })) {
      const { text, keep } = night;
      const keys = [...new Set([...night.keys, text, 'id'])];
      const rows = night.rows.map((row) => Object.fromEntries(keys.map((key) => [key, row[key]])));
      const summary = await run(rows, { text, keep });

      const before = [columns, analysedColumn].join();
      if (rows.length > 0) {
        if (keep === '*') columns = [...new Set([...columns, ...keys])];
        analysedColumn = text;
      }
      const carried = (row) => Object.fromEntries(columns.map((key) => [key, row[key] ?? null]));
      for (const row of rows) history.set(row.id, carried(row));
      const kept = [...history.values()].map(carried);
      const values = analysed(
        kept.map((row) => ({ text: row[analysedColumn] })),
        { columns: 'nouns' },
      );
      expect(sorted(await stored()), JSON.stringify(night)).toEqual(
        sorted(kept.map((row, at) => ({ ...row, nouns: values[at].nouns }))),
      );
      const isQuiet = before === [columns, analysedColumn].join();
      expect(summary).toMatchObject({ deleted: 0, rebuilt: isQuiet ? null : "the source's columns changed" });
    }
  });
});

describe.each([false, true])('with keepDeleted %s', (keepDeleted) => {
  test.each([
    'CREATE UNIQUE INDEX i ON out (id)',
    'CREATE UNIQUE INDEX i ON out (lower(code)); CREATE UNIQUE INDEX j ON out (text, id)',
    'ALTER TABLE out ADD PRIMARY KEY (code)',
    `ALTER TABLE out RENAME TO old; CREATE TABLE out (id INTEGER PRIMARY KEY, text VARCHAR UNIQUE, code VARCHAR UNIQUE, nouns VARCHAR[]);
     INSERT INTO out FROM old; DROP TABLE old`,
  ])('a patch takes any edits and swaps of values after %s', async (statement) => {
    const space = await workspace(
      `CREATE TABLE t AS SELECT i::INTEGER AS id, 'The dog sees bird ' || i AS text, 'c' || i AS code FROM range(100) AS r(i)`,
    );
    const run = (where?) =>
      space.run({ keep: 'code', columns: 'nouns', keepDeleted, where }, { largeBytes: 0 });
    await run();
    await space.sql(statement);
    const edit = fc.tuple(
      fc.constantFrom('id', 'text', 'code', 'new'),
      fc.nat(49),
      fc.integer({ min: 50, max: 99 }),
    );
    for (const [column, a, b] of fc.sample(edit, { seed: statement.length, numRuns: 5 })) {
      const both = `id IN (${a}, ${b})`;
      await space.sql(
        column === 'new'
          ? `UPDATE t SET text = text || ' cat' WHERE ${both}`
          : `UPDATE t SET ${column} = (SELECT ${column} FROM t AS other WHERE other.id = ${a + b} - t.id) WHERE ${both}`,
      );
      await run(keepDeleted ? both : undefined);
      expect(sorted(await space.rows())).toEqual(
        sorted(analysed(await space.rows('t'), { columns: 'nouns' })),
      );
    }
    expect(await space.sql('SELECT max(rowid) >= 100 AS patched FROM out')).toEqual([{ patched: true }]);
  });
});
